// The messages between the browser and the server. A module that starts with `@ts-check` is held to
// them, and tests/components/test_protocol.py holds the server to them.

/** New properties by the id of an element. */
export type Updates = Record<string, Record<string, unknown>>;

/** What the browser keeps beside the address, such as an uploaded table. */
export type Held = Record<string, unknown>;

export interface Wait {
  message: string;
  fraction: number | null;
  /** Seconds until it is worth asking again. */
  pause: number;
  /** With one, the next request needs nothing else. */
  ticket: string | null;
}

/** Open an address, or apply changes or an action to it: components/framework/exchange.py. */
export interface LeadRequest {
  route: string;
  address: string;
  held: Held;
  /** Of the layout on show. The server sends a new layout only if it differs. */
  structure: string | null;
  changes: Record<string, string>;
  action?: string;
  argument?: unknown;
  /** The action was postponed, and this is a further try. */
  again?: boolean;
  /** Changes of one gesture share one entry in the history. */
  gesture: string | null;
  visitor: string;
  moving: boolean;
  /** Of each view on show. */
  stamps: Record<string, string>;
  resting: string[];
}

/** Draw one view, or report on its job: components/framework/views.py. */
export interface ViewRequest {
  route: string;
  address: string;
  held: Held;
  view: string;
  visitor: string;
  seen: number;
  drafted: boolean;
  again?: boolean;
  polls?: number;
  cancel?: boolean;
}

interface Answer {
  updates?: Updates;
  error?: { message: string; field?: string | null };
  wait?: Wait;
  /** The worker that answered does not know the ticket. */
  unknown?: boolean;
}

export interface ViewAnswer extends Answer {
  again?: boolean;
  seen?: number;
  pause?: number;
  rough?: boolean;
  /** Seconds without a move before a rough view is to be asked for. */
  delay?: number;
  drafted?: boolean;
}

/** It has no `address` if the change was refused, or must wait. */
export interface LeadAnswer extends Answer {
  address?: string;
  structure?: string;
  values?: Record<string, unknown>;
  layout?: object;
  title?: string;
  italic?: string[];
  held?: Held;
  /** The keys in the address that are the page's `own`, those of them that outlast a scenario, and its stamp. */
  travel?: { own: string[]; lasting: string[]; scenario: string };
  preview?: object | null;
  views?: [name: string, stamp: string][];
  ready?: Record<string, ViewAnswer>;
  extra?: Updates;
  /** What this answer has deleted or replaced, if anything. */
  undo?: string;
  postponed?: boolean;
  unopened?: boolean;
  dialog?: object;
  download?: { name: string; type: string; content: string };
  goto?: { route: string; address: string };
}

export interface Callbacks {
  lead: { request: LeadRequest; answer: LeadAnswer };
  view: { request: ViewRequest; answer: ViewAnswer };
}
