/** The entry point of the workbook reader's own bundle, which the import panel loads when it is given a workbook. */
import { readWorkbook } from '../../../src/modbus/map/import/workbook';

window.max3109ReadWorkbook = readWorkbook;
