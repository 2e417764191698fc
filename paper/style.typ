// The look of the report, and the tables that it makes from facts.json.

#let accent = rgb("#0072B2")
#let colours = ("holds": rgb("#00704F"), "does not hold": rgb("#B34700"), "undecided": luma(95))

#let article(title: none, subtitle: none, author: none, body) = {
  set document(title: title, author: author, date: none)
  set page(paper: "a4", margin: (x: 2.3cm, y: 2.4cm), numbering: "1")
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true)
  set heading(numbering: "1.1")
  set math.equation(numbering: "(1)")
  show heading: set block(above: 1.5em, below: 0.8em)
  show heading: set text(fill: accent)
  show raw: set text(size: 1.05em)
  show link: set text(fill: accent)
  show figure: set block(above: 1.4em, below: 1.4em)
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.caption: caption => block(sticky: true, align(left, text(size: 9.5pt, caption)))
  show table: set text(size: 8.5pt, hyphenate: false)
  show table: set par(justify: false)

  block(text(size: 9pt, fill: accent, tracking: 0.08em, upper(subtitle)))
  block(par(justify: false, leading: 0.5em, text(size: 19pt, weight: "bold", title)))
  block(below: 1.6em, author)
  body
}

#let verdict(word) = text(fill: colours.at(word), weight: "bold", word)

// `groups` are lists of rows, with a thin rule between them.
#let ruled(header, groups, ..options) = table(
  stroke: none,
  inset: (x: 4pt, y: 2.8pt),
  ..options,
  table.hline(stroke: 0.8pt),
  table.header(..header.map(name => strong(name.replace(", ", ",\n").replace(" reward", "\nreward"))), table.hline(stroke: 0.5pt)),
  ..groups.intersperse(table.hline(stroke: 0.3pt + luma(170))).flatten(),
  table.hline(stroke: 0.8pt),
)

#let by-first-cell(rows) = rows.map(row => row.first()).dedup().map(name => rows.filter(row => row.first() == name))
#let aligned(text-columns) = (column, row) => (
  (if column < text-columns { left } else { right }) + (if row == 0 { bottom } else { top })
)

// Rows that share their first cell form a group, which names it once.
#let facts-table(facts, text-columns: 2, widths: none) = {
  let groups = by-first-cell(facts.rows).map(rows => (rows.first(), ..rows.slice(1).map(row => ("", ..row.slice(1)))))
  show "SMTP_IS": "SMTP-IS"
  show regex("_[ik]\\b"): index => sub(emph(index.text.last()))
  ruled(
    facts.columns,
    groups,
    columns: if widths == none { facts.columns.len() } else { widths },
    align: aligned(text-columns),
  )
}

// For a wide or long table: the name of a group is a row, which takes no column and repeats on a new page.
#let headed-table(facts, text-columns: 1) = ruled(
  facts.columns.slice(1),
  by-first-cell(facts.rows).map(rows => (
    table.header(level: 2, table.cell(colspan: facts.columns.len() - 1, emph(rows.first().first()))),
    rows.map(row => row.slice(1).map(cell => cell.replace(" or ", " or\n"))), // a double budget would widen its column
  )),
  columns: facts.columns.len() - 1,
  align: aligned(text-columns),
)

#let claims-table(claims) = ruled(
  ("Claim", "Verdict", "Evidence"),
  claims.map(claim => (
    [#claim.text #box(text(fill: luma(95))[(its #claim.source)])],
    verdict(claim.verdict),
    claim.evidence.map(finding => [#text(fill: colours.at(finding.verdict), emph(finding.where + ":")) #finding.evidence.]).join(linebreak()),
  ).map(table.cell.with(breakable: false))),
  columns: (5fr, auto, 8fr),
  align: left,
)
