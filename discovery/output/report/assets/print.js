// The map on paper: whole, on as many sheets as its labels need to stay legible.

// A picture's smallest text is 12 pixels high, and 8 points are 10⅔.
const PRINTED_SCALE = 10.7 / 12;
// The pixels that both A4 and Letter have within the margins and under a sheet's caption.
const PAPERS = { landscape: [975, 680], portrait: [715, 940] };

/** Where the sheets begin along one side. They overlap so that every node is whole on one. */
function sheetStarts(start, length, room, overlap) {
  if (length <= room) return [start - (room - length) / 2];
  const count = Math.ceil((length - overlap) / (room - overlap));
  return Array.from({ length: count }, (_, n) => start + (n * (length - room)) / (count - 1));
}

function sheetsOn(paper, { bounds, boxes }) {
  const [across, down] = PAPERS[paper];
  const scale = clamp(Math.min(across / bounds.width, down / bounds.height), PRINTED_SCALE, 1.2);
  const [width, height] = [across / scale + 0.01, down / scale + 0.01];
  const largest = (side, room) => Math.min(Math.max(...boxes.map((box) => box[side])), room / 2);
  const lefts = sheetStarts(bounds.x, bounds.width, width, largest("width", width));
  const tops = height >= bounds.height ? [bounds.y] : sheetStarts(bounds.y, bounds.height, height, largest("height", height));
  const sheets = tops.flatMap((y, row) =>
    lefts.map((x, column) => ({
      viewBox: `${x} ${y} ${width} ${height}`,
      place: [tops.length > 1 && `row ${row + 1} of ${tops.length}`, lefts.length > 1 && `column ${column + 1} of ${lefts.length}`],
    })),
  );
  return { paper, scale, sheets };
}

function layOutForPrint(drawing, title, key) {
  const [{ paper, sheets }] = Object.keys(PAPERS)
    .map((each) => sheetsOn(each, drawing))
    .sort((a, b) => a.sheets.length - b.sheets.length || b.scale - a.scale);
  const [width, height] = PAPERS[paper];
  byId("paper").textContent = `@page { size: ${paper}; }`;
  fill(
    "sheets",
    ...sheets.map(({ viewBox, place }) => {
      const part = drawing.svg.cloneNode(true);
      setAttributes(part, { viewBox, width, height });
      const caption = element("figcaption", "", element("b", "", [title, ...place].filter(Boolean).join(", ")), element("small", "", key));
      return element("figure", "", caption, part);
    }),
    byId("variants").cloneNode(true),
  );
}
