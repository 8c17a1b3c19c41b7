// A heading sorts its table, and reverses it the next time. Empty cells stay last either way.
const words = new Intl.Collator(undefined, { numeric: true });
const keyOf = cell => "v" in cell.dataset ? Number(cell.dataset.v) : cell.textContent;
const compare = (a, b) => typeof a === "number" && typeof b === "number" ? (a > b) - (a < b) : words.compare(a, b);

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

    const body = heading.closest("table").tBodies[0];
    const rows = Array.from(body.rows, row => ({ row, key: keyOf(row.cells[heading.cellIndex]) }));
    rows.sort((a, b) => (a.key === "") - (b.key === "") || sign * compare(a.key, b.key));
    body.replaceChildren(...rows.map(each => each.row));
  });
}
