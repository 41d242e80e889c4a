// Help on a small screen: figures that enlarge, a cue on whatever scrolls, and a drawer that shuts.
document.addEventListener("DOMContentLoaded", () => {
  const make = (tag, className, textContent = "") =>
    Object.assign(document.createElement(tag), { className, textContent });
  const every = (selector) => document.querySelectorAll(`article ${selector}`);

  const large = document.body.appendChild(make("dialog", "large-figure"));
  large.setAttribute("aria-label", "The figure, enlarged");
  large.tabIndex = -1;
  // Sphinx's own shortcuts would take Escape and the arrows.
  large.addEventListener("keydown", (event) => event.stopPropagation());
  large.addEventListener("click", () => large.close());
  for (const image of every("figure img")) {
    const frame = make("div", "figure-frame"), button = make("button", "enlarge", "Enlarge");
    // A drawing's labels are its lesson, so it keeps its size and scrolls.
    const caption = image.closest("figure").querySelector("figcaption");
    frame.classList.toggle("drawing", /^\s*Schematic/.test(caption?.textContent));
    image.replaceWith(frame, button);
    frame.append(image);
    for (const opener of [image, button]) {
      opener.addEventListener("click", () => {
        large.replaceChildren(make("button", "enlarge", "Close"), image.cloneNode());
        large.showModal();
        const cue = make("div", "scroll-cue", "Scroll sideways for more →");
        if (large.scrollWidth > large.clientWidth + 1) large.prepend(cue);
        // The keys scroll whatever has the focus.
        large.focus();
        large.scrollTo(0, 0);
      });
    }
  }

  // A line may break between a command's words, and never at the hyphens of an option.
  for (const command of every(".highlight-console .go")) {
    const parts = command.textContent.split(/(\s+)/);
    command.replaceChildren(...parts.map((x) => (x.trim() ? make("span", "pre", x) : x)));
  }

  // A table that scrolls keeps its first column in view, and the second if neighbouring rows share a first cell.
  const pinRowNames = (box, scrolls) => {
    const rows = [...box.querySelectorAll("tr")].map((row) => [...row.cells]);
    if (!rows.length) return;
    const columns = rows.some(([first], row) => first.textContent === rows[row + 1]?.[0].textContent) ? 2 : 1;
    let left = 0;
    rows[0].slice(0, columns).forEach(({ offsetWidth }, column) => {
      const pinned = scrolls && left + offsetWidth < 0.65 * box.clientWidth;
      for (const cell of rows.map((row) => row[column])) {
        cell.classList.toggle("row-name", pinned);
        cell.style.left = `${left - 2}px`;
      }
      left += offsetWidth - 1;
    });
  };

  const boxes = [...every(":is(.pst-scrollable-table-container, div.math, .figure-frame, pre)")];
  const cue = () => {
    const wide = boxes.map((box) => box.scrollWidth > box.clientWidth + 1);
    boxes.forEach((box, index) => {
      pinRowNames(box, wide[index]);
      const shown = box.previousElementSibling?.matches(".scroll-cue");
      if (wide[index] && !shown) box.before(make("div", "scroll-cue", "Scroll sideways for more →"));
      if (shown && !wide[index]) box.previousElementSibling.remove();
    });
  };
  const watcher = new ResizeObserver(() => requestAnimationFrame(cue));
  boxes.forEach((box) => watcher.observe(box));

  document.addEventListener("click", (event) => event.target.closest("dialog a")?.closest("dialog").close());
});
