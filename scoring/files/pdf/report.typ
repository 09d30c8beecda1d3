// Lays out an Outline (scoring/files/outline.py). It holds no words of its own.
#let report = json(bytes(sys.inputs.report))
#let (ink, muted, rule, wash, navy) = ("#1c2733", "#566372", "#dde3ea", "#f4f6f9", "#14304f").map(rgb)
#let tones = (danger: ("#94241f", "#fae1df"), warning: ("#7a4d05", "#fbeed5"), info: ("#1f5288", "#dfeaf7"))
#let small(body) = text(size: 7.5pt, fill: muted, weight: "regular", body)

// A long word without spaces would otherwise run out of its cell.
#show regex("[!-~]{24,}"): word => word.text.clusters().map(box).join()

#set document(title: report.title + " · " + report.subject, date: datetime.today())
#set text(font: report.families, size: 9pt, fill: ink, lang: report.language)
#set par(leading: 0.6em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 17mm, top: 22mm, bottom: 20mm),
  header: grid(
    columns: (1fr, auto),
    gutter: 1em,
    small(report.title + " · " + report.about),
    text(size: 8pt, weight: "bold", fill: rgb(tones.danger.first()), report.notices.map(it => it.mark).join(" · ")),
  ),
  footer: context small[#report.printed #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#show heading.where(level: 1): it => block(
  above: 18pt,
  below: 9pt,
  width: 100%,
  sticky: true,
  inset: (bottom: 5pt),
  stroke: (bottom: 0.8pt + navy),
  text(size: 12pt, fill: navy, it.body),
)
#show heading.where(level: 2): it => block(above: 13pt, below: 8pt, sticky: true, text(size: 9.5pt, fill: navy, it.body))

#let paragraph(it, sticky: false) = if it.tone in tones {
  let (colour, ground) = tones.at(it.tone).map(rgb)
  block(width: 100%, inset: 7pt, radius: 2pt, spacing: 6pt, sticky: sticky, fill: ground, text(fill: colour, it.text))
} else {
  block(sticky: sticky, if it.tone == "note" { small(it.text) } else { it.text })
}

#let cell(it) = {
  set par(leading: 0.5em)
  [#it.text]
  for note in it.notes [\ #small(note)]
}

#let facts(it) = grid(
  columns: (27mm, 1fr),
  column-gutter: 6pt,
  row-gutter: 7.5pt,
  ..it.facts.map(fact => (text(fill: muted, fact.label), cell(fact.value))).flatten(),
)

#let rows(it) = {
  set text(size: 8pt)
  // An empty first column spans a row and its details, and so keeps the two on one page.
  let line(row) = {
    let details = row.cells.map(each => each.details).flatten()
    let indent = calc.max(row.depth - 1, 0) * 7pt
    let words = (row.cells.map(each => each.notes).flatten() + details).join(default: "")
    (table.cell(rowspan: if details == () { 1 } else { 2 }, breakable: words.len() > 4000, inset: 0pt)[],)
    row.cells.enumerate().map(((column, each)) => table.cell(
      fill: if row.strong { wash },
      ..if details != () { (stroke: (bottom: none)) },
      pad(
        left: if column == 0 { indent } else { 0pt },
        text(weight: if row.strong { "bold" } else { "regular" }, cell(each)),
      ),
    ))
    if details != () {
      (table.cell(colspan: it.columns.len(), inset: (top: 0pt, left: indent + 11pt), small(details.join(" · "))),)
    }
  }
  block(
    breakable: it.rows.len() > 8 or it.rows.any(row => row.cells.any(each => each.notes + each.details != ())),
    table(
      columns: (0pt, ..it.columns.map(column => if column.width > 0 { column.width * 1fr } else { auto })),
      align: (x, _) => if x <= 1 or it.columns.at(x - 1).width > 0 { left } else { right },
      inset: (x: 4pt, y: 4.2pt),
      stroke: (_, y) => (bottom: if y == 0 { 0.6pt + muted } else { 0.4pt + rule }),
      table.header([], ..it.columns.map(column => text(fill: muted, column.title))),
      // As a header, a group's row is never left alone at the foot of a page.
      ..it.rows.map(row => if row.strong and row.depth > 0 {
        table.header(level: row.depth + 1, repeat: false, ..line(row))
      } else { line(row) }).flatten(),
    ),
  )
}

#let tile(it) = {
  let colour = rgb(report.colours.at(it.band, default: "#566372"))
  let size = if it.grade.clusters().len() > 6 { 12pt } else { 17pt }
  text(fill: muted, it.label)
  let badge = block(fill: colour, radius: 3pt, inset: 8pt, text(size: size, weight: "bold", fill: white, it.grade))
  block(spacing: 6pt, grid(columns: 2, gutter: 7pt, align: horizon, badge, text(size: 17pt, it.score)))
  small(it.note)
}

#let blocks(run) = for (index, it) in run.enumerate() {
  if it.kind == "paragraph" {
    // A sentence that leads into a table stays with it.
    paragraph(it, sticky: run.at(index + 1, default: it).kind in ("table", "split"))
  } else if it.kind == "heading" {
    heading(level: 2, it.text)
  } else if it.kind == "bullets" {
    list(spacing: 7pt, ..it.items.map(cell))
  } else if it.kind == "chart" {
    image(bytes(it.svg), format: "svg", width: 84mm)
  } else if it.kind == "facts" {
    facts(it)
  } else if it.kind == "table" {
    rows(it)
  } else if it.kind == "tiles" {
    block(breakable: false, below: 11pt, grid(columns: (1fr,) * it.tiles.len(), gutter: 8pt, ..it.tiles.map(tile)))
  } else if it.kind == "split" {
    let halves = grid(columns: (1fr, 1fr), gutter: 7mm, blocks(it.left), blocks(it.right))
    // Kept whole, unless it is too tall for that.
    context block(above: 13pt, breakable: measure(halves, width: 176mm).height > 150mm, halves)
  } else {
    panic("unknown block", it.kind)
  }
}

#text(size: 11pt, fill: muted, report.title)
#block(above: 9pt, below: 12pt, text(size: 18pt, weight: "bold", fill: navy, report.subject))
#for notice in report.notices { paragraph(notice) }
#for section in report.sections {
  heading(section.title)
  blocks(section.blocks)
}

#heading(report.words.signatures)
#block(sticky: true, below: 14pt, report.signed)
#block(breakable: false, grid(
  columns: (1fr,) * report.signatures.len(),
  column-gutter: 9mm,
  row-gutter: 5pt,
  ..report.signatures.map(each => [#text(fill: muted, each.role) #h(4pt) #each.name]),
  ..for word in (report.words.signature, report.words.date) {
    (rect(width: 100%, height: 11mm, stroke: (bottom: 0.5pt + ink)),) * report.signatures.len()
    (small(word),) * report.signatures.len()
  },
))
