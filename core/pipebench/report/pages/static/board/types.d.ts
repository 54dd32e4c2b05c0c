// The document that report/pages/board.py makes of a replay. Times are hours from the start of the
// horizon, volumes are m³, and rates are m³/h.

interface Span {
  start: number;
  end: number;
}

interface Product {
  name: string;
  /** A few letters that no other product has, for where the name does not fit. */
  code: string;
  colour: string;
  ink: string;
}

interface Order extends Span {
  /** Its position among the plan's orders. */
  id: number;
  pipe: string;
  rate: number;
  product: string | null;
  fed_by: string | null;
  backward: boolean;
  batch: string | null;
  fixed: boolean;
}

/** A time in which one batch enters a pipe. */
interface Stream extends Span {
  product: string;
  batch: string;
}

/** A pipe, or a blender, which makes a `product` and has the same area at both ends. */
interface Pipe {
  name: string;
  origin: string;
  destination: string;
  product: string | null;
  reversible: boolean;
  least_rate: number;
  most_rate: number;
  orders: Order[];
  streams: Stream[];
  /** Maintenance, seals and reversals. */
  events: (Span & { kind: string; message: string })[];
}

interface Tank {
  area: string;
  product: string;
  label: string;
  minimum: number;
  maximum: number;
  /** The level runs straight from each of these times to the next. */
  times: number[];
  levels: number[];
  safety: [low: number, high: number] | null;
  closed: Span[];
  /** The least distance from a limit; negative outside it. The tightest tank has the rank 0. */
  margin: { rank: number; limit: string; volume: number; at: number; text: string };
}

/** A batch on its way through one pipe: an outline of times and m³ from the line's origin. */
interface Band {
  batch: string;
  product: string;
  outline: [number, number][];
}

/** What a station takes out of a line or, if the volume is negative, puts in. */
interface Exchange extends Span {
  area: string;
  batch: string;
  product: string;
  volume: number;
}

/** Pipes that follow each other. Pipe `n` lies between stations `n` and `n + 1`. */
interface Line {
  name: string;
  pipes: string[];
  stations: { area: string; position: number }[];
  bands: Band[];
  /** The desk asks for those of a large network only when it draws the line. */
  exchanges: Exchange[] | null;
}

interface Fault extends Span {
  place: string;
  /** The key of the row that shows it. */
  row: string;
  message: string;
  /** What it adds to the fitness. */
  cost: number;
}

interface Change {
  pipe: string;
  kind: string;
  was: Span | null;
  now: Span | null;
}

interface Board {
  name: string;
  horizon: string;
  by_volume: boolean;
  hours: number;
  period_hours: number;
  /** The date of the first day, if the instance has dates. */
  date: string | null;
  /** From each of these times on, the hours that the local clock is ahead of the horizon's. */
  clock: [number, number][];
  feasible: boolean;
  verdict: string;
  figures: [name: string, value: string, unit: string][];
  products: Product[];
  areas: { name: string; x: number; y: number }[];
  pipes: Pipe[];
  tanks: Tank[];
  lines: Line[];
  faults: Fault[];
  changes: Change[];
}

type Child = Node | string | null | undefined | false;
type Attributes = Record<string, string | number | boolean | null | undefined | EventListener>;

/** A strip of the timeline, with its name beside it. */
interface Row {
  key: string;
  name: Child[];
  height: number;
  marks: Child[];
  /** What a screen reader says of the strip. */
  label: string;
  /** The tooltip's lines at a time, and so many pixels down the strip. */
  describe: (hours: number, y: number) => Child[];
  /** What stands beside the name when the cursor is at a time. */
  reading?: (hours: number) => string;
}
