// The documents that desk/documents.py and desk/server.py send.

interface Table {
  title: string;
  headings: string[];
  /** Which columns hold numbers. */
  figures: boolean[];
  rows: string[][];
}

interface Search {
  running: boolean;
  found: boolean;
  share: number;
  text: string;
  sentences: string[];
}

interface DeskState {
  revision: number;
  message: string;
  warnings: string[];
  board: Board;
  scenarios: string[];
  scenario: string;
  /** What undoing would take back, and what redoing would bring back. */
  undo: string | null;
  redo: string | null;
  unsaved: boolean;
  /** The hours by which the desk has advanced. */
  elapsed: number;
  folder: string;
  files: { instance?: string; plan?: string };
  /** The files that saving must write, and whether it need not ask for their names. */
  names: { instance?: string; plan: string };
  names_settled: boolean;
  news: string[][];
  /** Actual against planned, once the desk has advanced. */
  past: Table[];
  search: Search | null;
  /** It is `outdated` if the plan was edited after the search began. */
  proposal: { board: Board; changes: Table[]; outdated: boolean } | null;
}

interface Status {
  revision: number;
  /** Whether another tab holds the desk. */
  elsewhere: boolean;
  /** The files that something else has written to. */
  changed: string[];
  search: Search | null;
}

interface Morning {
  hours: number;
  pumped: (Span & { id: number; pipe: string; source: string; volume: number })[];
  levels: { area: string; product: string; label: string; level: number }[];
}

/** What to set in an order. A time is text as files have it, or hours. */
type Fields = Record<string, string | number | boolean>;
