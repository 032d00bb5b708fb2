export { Devices, devicesOn, type DevicesSetup, parseDevices } from './devices';
export { type DeviceSettings, type NamedUnit, parseDevice } from './settings';
