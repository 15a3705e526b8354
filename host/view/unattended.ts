export type UnattendedUpdate = { type: 'unattended' };
