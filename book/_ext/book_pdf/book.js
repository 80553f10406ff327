window.MathJax = {
  startup: { typeset: false },
  tex: { packages: { "[-]": ["noerrors", "noundefined"] } },
  options: { enableMenu: false, menuOptions: { settings: { assistiveMml: false } }, processHtmlClass: "math" },
  chtml: { matchFontHeight: false },
};

// A table with more rows than this may run over a page.
const SHORT_TABLE = 14;

// Shrinks whatever is wider than its place. Every width is read before any is changed, to lay out only once.
function fit(elements) {
  const ratios = elements.map((one) => one.parentElement.clientWidth / one.getBoundingClientRect().width);
  elements.forEach((one, i) => {
    if (ratios[i] < 0.999) one.style.zoom = 0.98 * ratios[i];
  });
}

async function prepare() {
  await MathJax.startup.promise;
  await MathJax.typesetPromise();
  document.body.hidden = false; // only now, since every layout of the whole book takes seconds
  document.body.getBoundingClientRect(); // fonts start to load only when a layout needs them
  await document.fonts.ready;
  const faults = [
    ...[...document.querySelectorAll("mjx-merror")].map((error) => error.dataset.mjxError),
    ...[...document.images].filter((image) => !image.naturalWidth).map((image) => `no image ${image.src}`),
  ];
  if (faults.length) throw new Error(`The book cannot be printed: ${faults.join("; ")}`);
  for (const table of document.querySelectorAll("table")) {
    table.classList.toggle("short", table.rows.length <= SHORT_TABLE && table.offsetHeight < 450);
  }
  fit([...document.querySelectorAll("table, div.math mjx-math")]);
}

// Fills in the page numbers, and leaves only the title page and the contents to be printed.
function numberContents(numbers) {
  for (const page of document.querySelectorAll("article")) page.remove();
  for (const line of document.querySelectorAll(".contents a")) {
    line.querySelector(".number").textContent = numbers[line.hash.slice(1)];
  }
}
