export type TransmitUpdate = { type: 'transmit' };
