// Sets the blocks that content.py lists. Every string is data, so none is read as markup.
#let title = "Geofence population estimate"
#set document(title: title, date: none)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 11pt, lang: "en", ligatures: false)
#set page(
  paper: "us-letter",
  margin: (x: 1in, top: 0.8in, bottom: 0.9in),
  footer: context text(size: 9pt)[
    This exhibit measures; it draws no legal conclusion.
    #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)
#set par(spacing: 0.85em, leading: 0.55em)
#set block(spacing: 0.85em)
#set table(stroke: (x, y) => (bottom: if y == 0 { 0.8pt } else { 0.3pt + luma(130) }), inset: (x: 4pt, y: 3.5pt))
#show table: set text(size: 9.5pt)
#show table.cell.where(y: 0): set text(weight: "bold")
#show heading: set block(below: 0.7em)
#show heading.where(level: 1): set text(size: 17pt)
#show heading.where(level: 2): set text(size: 13pt)
#show raw: set text(size: 8.5pt)
// A long run with no spaces, such as a checksum, may break anywhere rather than leave the page.
#show regex("[^\\s]{45,}"): run => run.text.clusters().map(box).join()

#pdf.attach(
  "case.json",
  bytes(sys.inputs.case),
  mime-type: "application/json",
  description: "The case from which this exhibit was made",
)

#let shown(item) = {
  if item.kind == "caption" {
    block(width: 100%, stroke: (bottom: 0.5pt), inset: (bottom: 7pt), align(center, par(item.text)))
  } else if item.kind == "title" {
    heading(level: 1, title)
  } else if item.kind == "heading" {
    heading(level: 2, item.text)
  } else if item.kind == "answer" {
    block(above: 1.1em, par(text(size: 13pt, weight: "bold", item.text)))
  } else if item.kind == "text" {
    par(item.text)
  } else if item.kind == "lead" {
    block(sticky: true, par(item.text))
  } else if item.kind == "note" {
    par(text(size: 9.5pt, item.text))
  } else if item.kind == "facts" {
    set text(size: 10.5pt)
    terms(tight: true, spacing: 0.6em, separator: [ ], hanging-indent: 1em, ..item.rows.map(((name, value)) => terms.item(name + ":", value)))
  } else if item.kind == "quote" {
    block(stroke: (left: 1.5pt + luma(120)), inset: (left: 8pt, y: 2pt), breakable: item.text.len() > 900, par(text(size: 9.5pt, item.text)))
  } else if item.kind == "command" {
    raw(item.text, block: true)
  } else if item.kind == "list" {
    text(size: 10pt, list(..item.items))
  } else if item.kind == "figure" {
    figure(image(bytes(item.svg), format: "svg", width: 100%, alt: item.text))
  } else if item.kind == "signature" {
    let blank(width) = box(width: width, height: 1em, stroke: (bottom: 0.5pt))
    block(above: 1.5em, par(text(size: 10pt)[Prepared by #blank(3fr) Date #blank(1.5fr) Signature #blank(3fr)]))
  } else if item.kind == "table" {
    // A column of long text gets more room, but not in proportion, so that short ones stay readable.
    let longest(at) = calc.max(..(item.header, ..item.rows).map(row => row.at(at).len()))
    block(breakable: item.rows.len() > 8, table(
      columns: range(item.header.len()).map(at => calc.pow(calc.clamp(longest(at), 8, 70), 0.75) * 1fr),
      table.header(..item.header),
      ..item.rows.flatten(),
    ))
  } else if item.kind == "page" {
    pagebreak(weak: true)
  } else if item.kind == "sheet" {
    // The map takes the height that the text leaves, so a finding fits its page. Below a legible size, the text spills.
    let (above, below) = (item.above.map(shown).join(), item.below.map(shown).join())
    context {
      let left = 9.3in - measure(block(width: 6.5in, above + below)).height - 0.35in
      above
      figure(image(bytes(item.svg), format: "svg", width: 100%, height: calc.max(left, 2in), fit: "contain", alt: item.text))
      below
    }
  }
}

#json(bytes(sys.inputs.blocks)).map(shown).join()
