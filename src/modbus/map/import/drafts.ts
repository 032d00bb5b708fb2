/** What each format's reader fills: rows on their way to being fields, and what there is to say about them. */
import { describe, Max3109Error, type ErrorCode } from '../../../common';
import { checkField, checkTogether, MAX_FIELDS } from '../fields';
import { plainField } from '../plain';
import type { ModbusField } from '../../types';
import type { MAP_SETTINGS } from './export';
import type { ImportedMap, ImportOptions } from './types';
import { readAccess } from './words';

/** The file cannot be imported as it is. `setting` is the option that would settle it, or `file`. */
export class FileProblem extends Max3109Error {
  constructor(
    code: ErrorCode,
    readonly setting: string,
    message: string,
  ) {
    super(code, message);
  }
}

/** Thrown to leave one row out. Not an Error: a file may have a million bad rows, and their stacks would take long. */
class Unusable {
  constructor(readonly reason: string) {}
}

export function skip(reason: string): never {
  // eslint-disable-next-line @typescript-eslint/only-throw-error
  throw new Unusable(reason);
}

export interface Draft {
  field: Record<string, unknown>;
  /** The address as the file writes it, and that of the scale factor, where formulas go by those. */
  written?: string;
  factorAt?: string;
}

export type Note = (message: string) => void;

interface Row extends Draft {
  line: number;
  notes: string[];
}

const sentence = (text: string) => text[0].toUpperCase() + text.slice(1);

export class Drafts {
  private readonly rows: Row[] = [];
  private readonly skipped: ImportedMap['skipped'] = [];
  private readonly notes = new Map<string, number[]>();

  private readonly settings: Record<string, unknown> = {};
  private readonly device: { unit?: string; hub?: string };

  constructor({ unitid, hub }: ImportOptions) {
    this.device = { unit: unitid?.toString(), hub };
  }

  /** `read` may call `skip`. Its notes count only if the row becomes a field. */
  add(line: number, read: (note: Note) => Draft): void {
    const notes: string[] = [];
    try {
      this.rows.push({ ...read((message) => notes.push(message)), line, notes });
    } catch (error) {
      if (!(error instanceof Unusable)) throw error;
      this.skip(line, error.reason);
    }
    if (this.rows.length > MAX_FIELDS) {
      const message = `The file has over ${MAX_FIELDS} fields, which is the most for a map. Keep those that you need.`;
      throw new FileProblem('TOO_LARGE', 'file', message);
    }
  }

  /** For an entry that gives several fields. */
  addAll(line: number, read: (note: Note) => Draft['field'][]): void {
    let more: Draft['field'][] = [];
    this.add(line, (note) => {
      const [field, ...others] = read(note);
      more = others;
      return { field };
    });
    for (const field of more) this.add(line, () => ({ field }));
  }

  skip(line: number, reason: string): void {
    if (this.skipped.push({ line, reason }) <= 5 * MAX_FIELDS) return;
    const message = `Over ${5 * MAX_FIELDS} rows are no registers. Line ${this.skipped[0].line}: ${this.skipped[0].reason}`;
    throw new FileProblem('TOO_LARGE', 'file', message);
  }

  note(message: string, line?: number): void {
    const lines = this.notes.get(message) ?? [];
    if (line !== undefined && lines.at(-1) !== line) lines.push(line);
    this.notes.set(message, lines);
  }

  /** One of the map's own settings, as text. The map's parser judges it. */
  setting(key: (typeof MAP_SETTINGS)[number], text: string | undefined): void {
    if (!text) return;
    const flag = key === 'joinWrites' ? readAccess(text) : undefined;
    const value = flag ? flag !== 'read' : /^\d+$/.test(text) ? Number(text) : text;
    if ((this.settings[key] ??= value) !== value) this.note(`The rows differ in ${key}, so the first is taken.`);
  }

  /** A map is one kind of device, so a row of any but the chosen or the first one is skipped. A device is a hub and a unit. */
  requireDevice(unit: string | undefined, hub?: string): void {
    const plain = (text?: string) => (Number.isNaN(Number(text)) ? text : Number(text));
    const { device } = this;
    const refuse = (what: string, theirs?: string, ours?: string) =>
      skip(
        `It is for ${what} ${describe(theirs)}, and this map for ${what} ${describe(ours)}. Import the file again, choosing that ${what}.`,
      );
    if (hub && device.hub && hub !== device.hub) refuse('hub', hub, device.hub);
    if (unit && device.unit && plain(unit) !== plain(device.unit)) refuse('unit', unit, device.unit);
    device.unit ||= unit;
    device.hub ||= hub;
  }

  finish(format: ImportedMap['format']): ImportedMap {
    const rows = this.withOwnNames();
    const named = new Map(rows.map(({ written, field }) => [written, field.name]));
    for (const { field, factorAt } of rows) if (factorAt) field.scaleBy = named.get(factorAt) ?? `address ${factorAt}`;

    const fields: ModbusField[] = [];
    checkTogether(rows.map(({ field }) => checkField(field))).forEach(({ field, problems, warnings }, index) => {
      const { line, notes } = rows[index];
      if (!field) return this.skip(line, sentence(problems.map(({ message }) => message).join(' ')));
      for (const message of notes) this.note(message, line);
      for (const { code, message } of warnings) {
        if (code !== 'OVERLAP') this.note(sentence(message), line);
        else if (format !== 'export')
          this.note('It shares a register with another field. Check the types of both.', line);
      }
      fields.push(plainField(field));
    });
    return {
      format,
      ...this.settings,
      fields,
      skipped: this.skipped.sort((a, b) => a.line - b.line),
      notes: [...this.notes].map(([message, lines]) => ({ message, lines: lines.sort((a, b) => a - b) })),
    };
  }

  private withOwnNames(): Row[] {
    const given = new Set(this.rows.map(({ field }) => field.name));
    const taken = new Set<unknown>();
    const lineOf = new Map<string, number>();
    return this.rows.filter(({ field, line, notes, factorAt }) => {
      const key = JSON.stringify([field, factorAt]);
      if (lineOf.has(key)) return void this.skip(line, `It repeats line ${lineOf.get(key)}.`);
      lineOf.set(key, line);
      if (taken.has(field.name) && typeof field.name === 'string') {
        let name = `${field.name}_${String(field.address)}`;
        while (taken.has(name) || given.has(name)) name += `_${line}`;
        field.name = name;
        notes.push('An earlier row has this name, so the address was added to it.');
      }
      return taken.add(field.name);
    });
  }
}
