/** The square of the plane that each map shows. */
export const EXTENT = { left: -2, top: 3, side: 4 };
/** Room under a map for its three lines of text. */
const FOOT = 49;
const GAP = 10;

export interface Panel {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** Maps in the grid that makes them largest while they stay nearly square. */
export function panelsIn(width: number, height: number, count: number): Panel[] {
  const grids = Array.from({ length: count }, (_, k) => {
    const [columns, rows] = [k + 1, Math.ceil(count / (k + 1))];
    return { columns, across: (width - GAP) / columns - GAP, down: (height - GAP) / rows - FOOT };
  });
  const merit = ({ across, down }: (typeof grids)[number]) => Math.min(across, 1.5 * down);
  const { columns, across, down } = grids.reduce((best, grid) => (merit(grid) > merit(best) ? grid : best));
  return Array.from({ length: count }, (_, k) => ({
    left: GAP + (k % columns) * (across + GAP),
    top: GAP + Math.floor(k / columns) * (down + FOOT),
    width: across,
    height: down,
  }));
}

/** The point of the plane under a pixel, if that is on a map. */
export function pointAt(panels: readonly Panel[], px: number, py: number): { x: number; y: number } | undefined {
  for (const { left, top, width, height } of panels) {
    const [u, v] = [(px - left) / width, (py - top) / height];
    if (u >= 0 && u <= 1 && v >= 0 && v <= 1)
      return { x: EXTENT.left + u * EXTENT.side, y: EXTENT.top - v * EXTENT.side };
  }
  return undefined;
}
