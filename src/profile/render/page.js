for (const heading of document.querySelectorAll(".sortable th")) {
  heading.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const cell = row => row.cells[heading.cellIndex];
    const rows = [...body.rows];
    const isNumeric = rows.some(row => "value" in cell(row).dataset);
    const isAscending = heading.ariaSort ? heading.ariaSort === "descending" : !isNumeric;
    const compare = isNumeric
      ? (a, b) => a.dataset.value - b.dataset.value
      : (a, b) => a.textContent.localeCompare(b.textContent, "en", { numeric: true });
    rows.sort((a, b) => compare(cell(a), cell(b)) * (isAscending ? 1 : -1));
    body.replaceChildren();
    for (const row of rows) body.append(row);
    for (const other of heading.parentNode.cells) other.ariaSort = null;
    heading.ariaSort = isAscending ? "ascending" : "descending";
  });
}

const graph = document.querySelector("#flame > svg");
const flames = [...graph.querySelectorAll("svg")].map(element => {
  const [x, width] = ["x", "width"].map(name => parseFloat(element.getAttribute(name)));
  return { element, x, width, text: element.querySelector("text") };
});
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px monospace";

// The label, or its start and an ellipsis, or nothing if fewer than two characters would show.
function fitted(label, room) {
  const fits = text => ruler.measureText(text).width <= room;
  if (fits(label)) return label;
  const characters = [...label];
  let count = 0;
  while (count < characters.length && fits(`${characters.slice(0, count + 1).join("")}…`)) count++;
  return count < 2 ? "" : `${characters.slice(0, count).join("")}…`;
}

let zoom = { x: 0, width: 100 };
function draw() {
  const pixels = graph.getBoundingClientRect().width / 100;
  const scale = x => Math.min(Math.max(100 * (x - zoom.x) / zoom.width, 0), 100);
  for (const { element, x, width, text } of flames) {
    const shown = scale(x + width) - scale(x);
    element.setAttribute("x", `${scale(x)}%`);
    element.setAttribute("width", `${shown}%`);
    text.textContent = fitted(text.dataset.label, shown * pixels - 2 * text.getAttribute("x"));
  }
}

for (const flame of flames) {
  flame.element.addEventListener("click", () => {
    zoom = flame;
    draw();
  });
  flame.element.addEventListener("pointerenter", () => {
    document.getElementById("frame").textContent = flame.element.querySelector("title").textContent;
  });
}
graph.setAttribute("width", "100%");
addEventListener("resize", draw);
draw();
