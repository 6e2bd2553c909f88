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

const flames = [...document.querySelectorAll("#flame svg svg")].map(element => {
  const [x, width] = ["x", "width"].map(name => parseFloat(element.getAttribute(name)));
  return { element, x, width };
});
for (const focus of flames) {
  focus.element.addEventListener("click", () => {
    const scale = x => Math.min(Math.max(100 * (x - focus.x) / focus.width, 0), 100);
    for (const { element, x, width } of flames) {
      element.setAttribute("x", `${scale(x)}%`);
      element.setAttribute("width", `${scale(x + width) - scale(x)}%`);
    }
  });
}
