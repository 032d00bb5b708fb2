/** What a column holds, by its title in English or German. */
import type { ColumnRole } from './types';

/** Spelt as `keyOf` gives them. */
const TITLES: Record<ColumnRole, string> = {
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
  scaleBy: 'scaleby',
  offset: 'offset versatz',
  formula: 'formula formel',
  unit: 'unit units uom unitofmeasurement unitofmeasure engineeringunit engineeringunits einheit masseinheit',
  labels: 'labels values enum enumeration states options range valuerange werte wertebereich zustaende',
  invalid: 'invalid nan nanvalue invalidvalue ungueltig',
  trim: 'trim',
  writable: 'writable writeable access rw readwrite accesstype permission zugriff zugriffsart schreibbar',
  min: 'min',
  max: 'max',
  read: 'read',
  alone: 'alone',
  signMagnitude: 'signmagnitude',
  wide: 'wide',
  sync: 'sync',
  description:
    'description desc note notes comment comments remark remarks meaning content ' +
    'beschreibung bemerkung bemerkungen kommentar hinweis bedeutung inhalt',
  deviceClass: 'deviceclass',
  stateClass: 'stateclass',
  unitid: 'deviceid unitid slave slaveid slaveaddress deviceaddress geraeteid geraeteadresse',
};

export const COLUMN_ROLES = Object.keys(TITLES) as ColumnRole[];

const ROLE_OF = new Map(COLUMN_ROLES.flatMap((role) => TITLES[role].split(' ').map((title) => [title, role] as const)));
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

/** How many kinds of column a row names; 0 unless that makes it a header. */
export function headerScore(cells: readonly string[]): number {
  // A row of data may well hold words such as "Register" and "Status", but a header holds no number.
  if (cells.some((cell) => /^(0x[\da-f]+|\d+)$/i.test(cell))) return 0;
  const roles = new Set(cells.map(roleOfTitle).filter(Boolean));
  return roles.size < 2 ? 0 : roles.size;
}
