// The labels of each figure that leave its frame, or that overlap another label.
[...document.querySelectorAll(".js-plotly-plot")].flatMap((plot) => {
  const frame = plot.getBoundingClientRect();
  const labels = [...plot.querySelectorAll("text")]
    .filter((label) => label.textContent.trim() && label.style.opacity !== "0")
    .map((label) => ({ text: label.textContent, box: label.getBoundingClientRect(), label }))
    .filter(({ box }) => box.width);
  const clipped = labels.filter(({ box }) =>
    box.left < frame.left - 2 || box.right > frame.right + 2 ||
    box.top < frame.top - 3 || box.bottom > frame.bottom + 3);
  const faults = clipped.map(({ text }) => `clipped: ${text}`);
  // A slanted label's box says nothing of its letters, and every box has some blank margin.
  const square = labels.filter(({ label }) => !/rotate\((?!0|-?90)/.test(label.getAttribute("transform")));
  square.forEach((one, at) => square.slice(0, at).forEach((other) => {
    const across = Math.min(one.box.right, other.box.right) - Math.max(one.box.left, other.box.left);
    const down = Math.min(one.box.bottom, other.box.bottom) - Math.max(one.box.top, other.box.top);
    if (across > 3 && down > 5) faults.push(`overlap: ${one.text} | ${other.text}`);
  }));
  return faults;
})
