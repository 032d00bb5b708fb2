/** What a column holds, by its title in English or German. */
import { FIELD_KEYS } from '../keys';
import type { ColumnRole } from './types';

/** Spelt as `keyOf` gives them. Each key of a field is a title too. */
const TITLES: Partial<Record<ColumnRole, string>> = {
  name:
    'name variablename documentedname variable parameter parametername signal signalname registername tag tagname ' +
    'label point pointname datapoint item field fieldname measurement measurand sensor title ' +
    'bezeichnung benennung messwert messgroesse groesse datenpunkt',
  address:
    'address addr adress adr register reg registers registeraddress regaddress regaddr registeradress registerno ' +
    'registernumber regno startaddress startregister start modbusaddress modbusregister wireaddress dataaddress ' +
    'protocoladdress pduaddress addressregister adresse registeradresse startadresse registernummer registernr modbusadresse',
  table: 'table registertype regtype inputtype objecttype modbustype tabelle registertyp registerart',
  fc: 'fc function functioncode functioncodes funktionscode',
  dataType: 'datatype type format dataformat valuetype datentyp typ datenformat',
  byteOrder: 'byteorder wordorder endian endianness bytereihenfolge bytefolge',
  length: 'length len size count quantity qty datalength datasize laenge anzahl datenlaenge',
  registers: 'words wordcount registercount numberofregisters noofregisters regs anzahlregister registeranzahl worte',
  bytes: 'bytes bytecount numberofbytes anzahlbytes',
  bits: 'bits bit bitposition bitnumber bitnr',
  scale:
    'scale factor multiplier scaling resolution gain scalefactor scalingfactor sf coefficient ratio ' +
    'faktor skalierung skalierungsfaktor multiplikator aufloesung',
  divisor: 'divisor divider divideby teiler',
  offset: 'offset valueoffset versatz',
  formula: 'formula formel',
  unit: 'unit units uom unitofmeasurement unitofmeasure engineeringunit engineeringunits einheit masseinheit',
  labels: 'labels values enum enumeration states options range valuerange werte wertebereich zustaende',
  invalid: 'invalid nan nanvalue invalidvalue ungueltig',
  writable: 'writable writeable write access rw readwrite accesstype permission zugriff zugriffsart schreibbar',
  min: 'min minimum minvalue lowerlimit lowlimit untergrenze',
  max: 'max maximum maxvalue upperlimit highlimit obergrenze',
  read: 'read readable poll',
  description:
    'description desc note notes comment comments remark remarks meaning content ' +
    'beschreibung bemerkung bemerkungen kommentar hinweis bedeutung inhalt',
  unitid: 'deviceid unitid slave slaveid slaveaddress deviceaddress geraeteid geraeteadresse',
};

const OWN_KEYS = FIELD_KEYS.filter((key) => key !== 'quantity');
export const COLUMN_ROLES = [...new Set([...Object.keys(TITLES), ...OWN_KEYS])] as ColumnRole[];

const ROLE_OF = new Map(
  COLUMN_ROLES.flatMap((role) =>
    (TITLES[role] ?? role.toLowerCase()).split(' ').map((title) => [title, role] as const),
  ),
);

/** As a part of a longer title, each of these more often means something else: "Byte offset", "Start value". */
const ONLY_ALONE = new Set(
  (
    'start item field point label title sensor signal parameter variable measurement tag function count content ' +
    'options states bit bits offset read write trim alone wide sync formula invalid nan table'
  ).split(' '),
);

const SPELT_OUT: Record<string, string> = { ä: 'ae', ö: 'oe', ü: 'ue', ß: 'ss' };

/** Lower-case letters and digits only. */
export const keyOf = (text: string): string =>
  text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[äöüß]/g, (letter) => SPELT_OUT[letter])
    .replace(/[^\p{L}\d]/gu, '');

export function roleOfTitle(title: string): ColumnRole | '' {
  if (title.length > 80) return '';
  const key = keyOf(title);
  const [, size, counted] = /^(.*?)(?:in)?(byte|word|register|wort)[se]?$/.exec(key) ?? [];
  if (size && ROLE_OF.get(size) === 'length') return counted === 'byte' ? 'bytes' : 'registers';
  const bare = keyOf(title.replace(/[([].*[)\]]/s, '')).replace(/^hex|(hex|dec|dez)([ai].*mal)?$/, '');
  return ROLE_OF.get(key) ?? ROLE_OF.get(bare) ?? '';
}

/** The words of a text, each as `keyOf` gives it. */
export const wordsOf = (text: string): string[] =>
  text
    .split(/[^\p{L}\d]+/u)
    .map(keyOf)
    .filter(Boolean);

/** The role of a title that has a known one among its words, as `bus-unit` has. The longest counts, and then the last. */
export function roleWithin(title: string): ColumnRole | '' {
  const words = title.length > 80 ? [] : wordsOf(title.replace(/[([].*[)\]]/s, '').replace(/([a-z])([A-Z])/g, '$1 $2'));
  if (words.length > 6) return '';
  // In "Range of the register", the noun comes first.
  const head = words.slice(0, words.findIndex((word) => /^(of|in|for|from|des|der)$/.test(word)) >>> 0);
  for (let length = Math.min(head.length, 3); length > 0; length--) {
    for (let from = head.length - length; from >= 0; from--) {
      const key = head.slice(from, from + length).join('');
      // "Register value" is not the register's address.
      const isLast = from + length === head.length;
      const role = ONLY_ALONE.has(key) || (!isLast && /^reg/.test(key) && length === 1) ? undefined : ROLE_OF.get(key);
      if (role) return role;
    }
  }
  return '';
}

/** How many kinds of column a row names; 0 unless that makes it a header. */
export function headerScore(cells: readonly string[]): number {
  // A row of data may well hold words such as "Register" and "Status", but a header holds no number.
  if (cells.some((cell) => /^(0x[\da-f]+|\d+)$/i.test(cell))) return 0;
  const named = new Set(cells.slice(0, 200).map(roleOfTitle).filter(Boolean));
  const all = new Set([...named, ...cells.slice(0, 200).map(roleWithin).filter(Boolean)]);
  const isHeader = named.size >= 2 || (all.has('address') && (all.has('name') || all.has('description')));
  return isHeader ? named.size + all.size : 0;
}
