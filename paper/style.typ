// The look of the report, and of the tables that it makes from facts.json.

#let accent = rgb("#0072B2")

#let article(title: none, subtitle: none, author: none, body) = {
  set document(title: title, author: author, date: none)
  set page(paper: "a4", margin: (x: 2.3cm, y: 2.2cm), numbering: "1")
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.6em, spacing: 1em)
  set heading(numbering: "1.1")
  set math.equation(numbering: "(1)")
  show heading: set block(above: 1.35em, below: 0.7em)
  show heading: set text(fill: accent)
  show heading.where(level: 1): set text(size: 13pt)
  show heading.where(level: 2): set text(size: 11pt)
  show raw: set text(size: 1.05em)
  show link: set text(fill: accent)
  show figure: set block(above: 1.3em, below: 1.3em)
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.caption: caption => align(left, text(size: 9.5pt, caption))
  show table: set text(size: 9pt, hyphenate: false)
  show table: set par(justify: false)
  show math.equation.where(block: false): box
  show regex("[\d.]+ %|SM?TP-IS|V[12]-t|NG-lin|TRPO-nn|CMA-ES|-v[15]"): box

  block(text(size: 9pt, fill: accent, tracking: 0.08em, upper(subtitle)))
  block(par(justify: false, leading: 0.5em, text(size: 18pt, weight: "bold", title)))
  block(below: 1.4em, author)
  body
}

#let appendices(body) = {
  counter(heading).update(0)
  set heading(numbering: "A.1", supplement: [Appendix])
  body
}

// `groups` are lists of rows, with a thin rule between them.
#let ruled(header, groups, ..options) = table(
  stroke: none,
  inset: (x: 4pt, y: 2.6pt),
  ..options,
  table.hline(stroke: 0.8pt),
  table.header(..header.map(strong), table.hline(stroke: 0.5pt)),
  ..groups.intersperse(table.hline(stroke: 0.3pt + luma(170))).flatten(),
  table.hline(stroke: 0.8pt),
)

#let aligned(text-columns) = (column, row) => (
  (if column < text-columns { left } else { right }) + (if row == 0 { bottom } else { top })
)

// A heading of several words takes two lines, which keeps its column narrow.
#let in-two-lines(name) = {
  let words = name.split(" ")
  let half = if name.contains(",") { words.position(word => word.ends-with(",")) + 1 } else { calc.ceil(words.len() / 2) }
  if words.len() < 2 { name } else [#words.slice(0, half).join(" ") \ #words.slice(half).join(" ")]
}

// Rows that share their first cell form a group, which names it once.
#let facts-table(facts, text-columns: 2, widths: none, ..options) = {
  let names = facts.rows.map(row => row.first()).dedup()
  let groups = names.map(name => facts.rows.filter(row => row.first() == name))
  show "SMTP_IS": "SMTP-IS"
  show regex("not (reached|reported)"): "none"
  show regex("\\*\\*.*\\*\\*"): bold => strong(bold.text.trim("*"))
  show regex("_[ik]\\b"): index => sub(emph(index.text.last()))
  ruled(
    facts.columns.map(in-two-lines),
    groups.map(rows => (rows.first(), ..rows.slice(1).map(row => ("", ..row.slice(1))))),
    columns: if widths == none { facts.columns.len() } else { widths },
    align: aligned(text-columns),
    ..options,
  )
}

