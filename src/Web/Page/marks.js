// Notes and alarms, as lines across a plot against time.
import { escaped } from "./plot.js";
import { session } from "./session.js";
import { theme } from "./theme.js";

const MAX_DRAWN = 50, LETTER_PX = 6.5;

/**
 * Each text runs as far as the next line, or leftward if there is more room there, as for the newest note.
 * @type {(range: [number, number], widthPx: number) => {shapes: object[], annotations: object[]}}
 */
export function marksIn([from, to], widthPx) {
  const notes = session.notes.filter(note => note.seconds >= from && note.seconds <= to).slice(-MAX_DRAWN);
  const places = notes.map(note => (note.seconds - from) / (to - from) * widthPx);
  let takenPx = 0;
  const annotations = notes.flatMap(({ seconds, text, kind }, k) => {
    const [left, right, letters] = [places[k] - takenPx, (places[k + 1] ?? widthPx) - places[k], [...text]];
    const isLeftward = right < LETTER_PX * (letters.length + 1) && left > right;
    const room = Math.floor((isLeftward ? left : right) / LETTER_PX) - 1;
    const label = letters.length <= room ? text : room < 4 ? "" : `${letters.slice(0, room - 1).join("")}…`;
    takenPx = places[k] + (isLeftward ? 0 : LETTER_PX * (label.length + 1));
    return label === "" ? [] : [{
      x: seconds, y: 1, yref: "paper", xanchor: isLeftward ? "right" : "left", yanchor: "bottom", showarrow: false,
      text: escaped(label), font: { color: theme()[kind] },
    }];
  });
  const shapes = notes.map(({ seconds, kind }) => ({
    type: "line", x0: seconds, x1: seconds, yref: "paper", y0: 0, y1: 1.04,
    line: { color: theme()[kind], width: 1.5, dash: kind === "alarm" ? "solid" : "4px,3px" },
  }));
  return { shapes, annotations };
}
