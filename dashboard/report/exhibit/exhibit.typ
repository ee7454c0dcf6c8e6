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

#for item in json(bytes(sys.inputs.blocks)) {
  if item.kind == "caption" {
    block(width: 100%, stroke: (bottom: 0.5pt), inset: (bottom: 7pt), align(center, par(item.text)))
  } else if item.kind == "title" {
    heading(level: 1, title)
  } else if item.kind == "heading" {
    heading(level: 2, item.text)
  } else if item.kind == "answer" {
    par(text(size: 13pt, weight: "bold", item.text))
  } else if item.kind == "text" {
    par(item.text)
  } else if item.kind == "lead" {
    block(sticky: true, par(item.text))
  } else if item.kind == "note" {
    par(text(size: 9.5pt, item.text))
  } else if item.kind == "quote" {
    block(stroke: (left: 1.5pt + luma(120)), inset: (left: 8pt, y: 2pt), breakable: item.text.len() > 900, par(text(size: 10pt, item.text)))
  } else if item.kind == "command" {
    raw(item.text, block: true)
  } else if item.kind == "list" {
    text(size: 10pt, list(..item.items))
  } else if item.kind == "figure" {
    figure(image(bytes(item.svg), format: "svg", width: 100%, alt: item.text))
  } else if item.kind == "map" {
    // The map takes whatever height the text leaves, so a finding always fits its page.
    block(height: 1fr, figure(image(bytes(item.svg), format: "svg", width: 100%, height: 100%, fit: "contain", alt: item.text)))
  } else if item.kind == "table" {
    let others = item.header.len() - 1
    block(breakable: item.rows.len() > 8, table(
      columns: if others == 1 { (1fr, 2.2fr) } else { (1.25fr,) + (1fr,) * others },
      table.header(..item.header),
      ..item.rows.flatten(),
    ))
  } else if item.kind == "page" {
    pagebreak(weak: true)
  }
}
