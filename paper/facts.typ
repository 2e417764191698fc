// Every result comes from facts.json, which `./run paper` writes from results/published.
#import "style.typ": facts-table

#let facts = json("facts.json")
#let tasks = facts.cells.keys()
#let cell(task, method) = facts.cells.at(task).at(method)
#let at-k1(task) = facts.smallest-k.at(task).smtp
#let in-words(share) = share.replace("/", " of ")
#let results(name, ..options) = facts-table(facts.tables.at(name), ..options)

#let plot(name, notebook, caption, ..options) = figure(
  image("/results/published/report/figures/" + name + ".pdf"),
  caption: [#caption Drawn by #raw("paper/notebooks/" + notebook + ".ipynb").],
  ..options,
)

// Prose that restates a finding stops the build once the evidence says otherwise.
#let relies-on(found, expected) = assert.eq(
  found,
  expected,
  message: "A finding has changed from " + repr(expected) + " to " + repr(found) + ". Rewrite the prose that relies on it.",
)
