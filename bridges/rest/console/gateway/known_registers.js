// The edges of the spaces, and the registers that every device has.

export const DEVICE_SPACE_START = 0x7000;
export const CONFIGURATION_START = 0x8000;
export const STATE = {first: 0xF008, last: 0xF008};
export const STATE_AFTER_RESET = {first: 0xF009, last: 0xF009};
export const GROUPS = {first: 0xF020, last: 0xF02F};
export const ERROR_REPORT = {first: 0xF118, last: 0xF11F};
export const PRODUCT = {first: 0xFBF0, last: 0xFBF7};
/** Only an urgent frame may start here or above. */
export const URGENT_START = 0xFC00;
