// The types of what the API sends, as far as the console reads it.

/**
 * @typedef {object} GatewayStatus
 * @property {number} boot
 * @property {string} id
 * @property {string} version
 * @property {number} reloads
 * @property {BridgeStatus} [mqtt]
 * @property {BridgeStatus} [sparkplug]
 *
 * @typedef {Record<string, any>} BridgeStatus
 */

/**
 * @typedef {object} BusStatus
 * @property {string} name
 * @property {"up" | "down"} link
 * @property {boolean} can_send
 * @property {string | null} fault
 * @property {string | null} controller
 * @property {number | null} rx_errors
 * @property {number | null} tx_errors
 * @property {number | null} bitrate
 * @property {boolean} mismatch
 * @property {number | null} load
 * @property {boolean} simulated
 * @property {"listen" | "read" | "write"} access
 * @property {string[]} writable
 * @property {string} role
 * @property {string | null} address
 * @property {string[]} groups
 * @property {boolean} fd
 * @property {string} byte_order
 * @property {Health} health
 * @property {Record<string, number>} counters
 */

/**
 * @typedef {object} Health
 * @property {"good" | "degraded" | "bad"} verdict
 * @property {string[]} offline
 * @property {string[]} duplicates
 * @property {string[]} error_warning
 * @property {string[]} error_passive
 */

/**
 * @typedef {object} Heartbeat
 * @property {boolean} alive
 * @property {string} [device]
 * @property {string} [time]
 * @property {number} [period_ms]
 * @property {boolean} conflict
 * @property {boolean} wrong_byte_order
 */

/**
 * @typedef {{state?: string | null, safe?: boolean | null, state_code?: string}} DeviceState
 *
 * @typedef {object} DeviceFacts
 * @property {string} device
 * @property {boolean | null} online
 * @property {string} role
 * @property {string | null} product
 * @property {string[] | null} groups
 * @property {boolean} duplicate
 * @property {number} last_seen
 * @property {{ts: number, address: string, data: string, error?: string, meaning?: string} | null}
 *   last_error
 * @property {number | null} rx_errors
 * @property {number | null} tx_errors
 *
 * @typedef {DeviceFacts & DeviceState} Device
 */

/**
 * @typedef {number | string | boolean | null} Value
 * @typedef {{ts: number | null, value: Value, label?: string, quality: string}} Reading
 *
 * @typedef {object} Tag
 * @property {string} name
 * @property {string | null} device
 * @property {string} address
 * @property {number} [bit]
 * @property {string} type
 * @property {"r" | "rw"} access
 * @property {string | null} unit
 * @property {number} [scale]
 * @property {number} [offset]
 * @property {number} [min]
 * @property {number} [max]
 * @property {number} [poll_ms]
 * @property {string} [description]
 * @property {Record<string, string>} [labels]
 */

/**
 * @typedef {object} LayerPayload
 * @property {number} ts
 * @property {string} base
 * @property {{address: string, data: string, quality: string}[]} blocks
 * @property {Record<string, Value>} values
 * @property {string[]} [stale]
 */

/**
 * @typedef {object} Frame
 * @property {number} ts_us
 * @property {string} origin
 * @property {string} frame
 * @property {string} kind
 * @property {string} [device]
 * @property {string} [address]
 * @property {string} [function]
 * @property {string} [name]
 * @property {boolean} [urgent]
 * @property {string} [data]
 * @property {string} [error]
 * @property {string} [meaning]
 * @property {string} [time]
 */

/**
 * @typedef {{confirmed: boolean, clamped?: boolean, data: string, value?: Value}} Written
 * @typedef {{device: string, error?: string, meaning?: string} & DeviceState} MemberReply
 * @typedef {{replies: MemberReply[], missing: string[]}} MemberReplies
 */

export {};
