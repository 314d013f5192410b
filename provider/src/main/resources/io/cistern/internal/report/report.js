const table = document.getElementById("caches");
const rows = [...table.tBodies[0].rows];
const headings = [...table.tHead.rows[0].cells];

document.getElementById("filter").addEventListener("input", event => {
  const wanted = event.target.value.toLowerCase();
  rows.forEach(row => row.hidden = !row.dataset.name.toLowerCase().includes(wanted));
});

headings.forEach((heading, column) => heading.addEventListener("click", () => {
  const first = column === 0 ? "ascending" : "descending";
  const other = column === 0 ? "descending" : "ascending";
  const order = heading.ariaSort === first ? other : first;
  headings.forEach(each => each.ariaSort = each === heading ? order : null);
  const compare = column === 0
    ? (a, b) => a.dataset.name.localeCompare(b.dataset.name, undefined, {numeric: true})
    : (a, b) => a.cells[column].dataset.value - b.cells[column].dataset.value;
  rows.sort((a, b) => order === "ascending" ? compare(a, b) : compare(b, a));
  table.tBodies[0].append(...rows);
}));
