-- A Wireshark dissector for TTCANopen, on classic CAN and CAN FD. See docs/analysers.md.
--   tshark -X lua_script:ttcanopen.lua -d can.subdissector,ttcanopen -r capture.pcap
-- It uses arithmetic for bits, since Wireshark's Lua versions share no bit operators.

local ttcanopen = Proto("ttcanopen", "TTCANopen")

local ROOT_A002, ROOT_A000 = 2, 0
local LITTLE, BIG, LITTLE_SWAPPED, BIG_SWAPPED = 0, 1, 2, 3

ttcanopen.prefs.root_protocol = Pref.enum("Root protocol", ROOT_A002,
    "A000 has the configuration layout at every address",
    {{1, "A002", ROOT_A002}, {2, "A000", ROOT_A000}}, false)
ttcanopen.prefs.byte_order = Pref.enum("Byte order", LITTLE, "Of the system heartbeat's values",
    {{1, "little", LITTLE}, {2, "big", BIG}, {3, "little_swapped", LITTLE_SWAPPED},
     {4, "big_swapped", BIG_SWAPPED}}, false)

local FUNCTIONS = {
    [0x06] = "confirmed upload", [0x0B] = "confirmed configuration upload",
    [0x07] = "request to the host", [0x0C] = "configuration request to the host",
    [0x08] = "confirmed write", [0x0D] = "confirmed configuration write",
    [0x09] = "read", [0x0E] = "configuration read",
    [0x16] = "upload confirmation", [0x1B] = "configuration upload confirmation",
    [0x17] = "unconfirmed write", [0x1C] = "unconfirmed configuration write",
    [0x18] = "write confirmation", [0x1D] = "configuration write confirmation",
    [0x19] = "upload", [0x1E] = "configuration upload",
    [0x1A] = "error", [0x1F] = "configuration error",
}
local CARRIES_COUNT = {[0x07] = true, [0x09] = true, [0x0C] = true, [0x0E] = true}
local CARRIES_ERROR = {[0x1A] = true, [0x1F] = true}
local ERRORS = {
    [0x06] = "cannot handle that register", [0x07] = "not accepted",
    [0x0A] = "protected by the safe state", [0xFF] = "out of range",
}
local STATES = {
    [0x11] = "reset", [0x22] = "configuration", [0x33] = "running", [0x44] = "stopped",
    [0x55] = "silent", [0x2E] = "configuration, safe", [0x3E] = "running, safe",
    [0x4E] = "stopped, safe", [0x5E] = "silent, safe",
}
local STATE_REGISTER = 0xF008
local MS_PER_DAY = 86400000

local fields = {
    urgent = ProtoField.bool("ttcanopen.urgent", "Urgent"),
    address = ProtoField.uint16("ttcanopen.address", "Address", base.HEX),
    space = ProtoField.string("ttcanopen.space", "Space"),
    segment = ProtoField.uint16("ttcanopen.segment", "Segment", base.HEX),
    layer = ProtoField.uint8("ttcanopen.layer", "Layer"),
    meaning = ProtoField.string("ttcanopen.meaning", "Recommended use"),
    device = ProtoField.uint8("ttcanopen.device", "Device", base.HEX),
    code = ProtoField.uint8("ttcanopen.function", "Function", base.HEX, FUNCTIONS),
    data = ProtoField.bytes("ttcanopen.data", "Data"),
    register = ProtoField.uint16("ttcanopen.register", "Register", base.HEX),
    count = ProtoField.uint8("ttcanopen.count", "Bytes asked for"),
    failed = ProtoField.uint8("ttcanopen.failed_function", "Failed function", base.HEX, FUNCTIONS),
    error = ProtoField.uint8("ttcanopen.error", "Error", base.HEX, ERRORS),
    state = ProtoField.uint8("ttcanopen.state", "State", base.HEX, STATES),
    ticks = ProtoField.uint32("ttcanopen.heartbeat.ticks", "Time of day, in 0.1 ms"),
    time = ProtoField.string("ttcanopen.heartbeat.time", "Time of day"),
    rx_errors = ProtoField.uint8("ttcanopen.heartbeat.rx_errors", "Receive errors"),
    tx_errors = ProtoField.uint8("ttcanopen.heartbeat.tx_errors", "Transmit errors"),
    period = ProtoField.uint16("ttcanopen.heartbeat.period_ms", "Period, in ms"),
}
ttcanopen.fields = fields

local experts = {
    malformed = ProtoExpert.new("ttcanopen.malformed", "Malformed frame",
        expert.group.MALFORMED, expert.severity.ERROR),
    unknown_function = ProtoExpert.new("ttcanopen.unknown_function", "Unknown function code",
        expert.group.UNDECODED, expert.severity.NOTE),
    refused = ProtoExpert.new("ttcanopen.refused", "A frame was refused",
        expert.group.RESPONSE_CODE, expert.severity.WARN),
}
ttcanopen.experts = experts

local can_id = Field.new("can.id")
local can_extended = Field.new("can.flags.xtd")
local can_remote = Field.new("can.flags.rtr")

local function bits(number, lowest, count)
    return math.floor(number / 2 ^ lowest) % math.floor(2 ^ count)
end

local function unpack_identifier(id)
    local header = {urgent = bits(id, 28, 1) == 0}
    if bits(id, 27, 1) == 1 or ttcanopen.prefs.root_protocol == ROOT_A000 then
        header.address = bits(id, 12, 16)
        header.device, header.code = bits(id, 5, 7), bits(id, 0, 5)
    else
        header.address = bits(id, 0, 7) * 256 + bits(id, 19, 8)
        header.device, header.code = bits(id, 12, 7), bits(id, 7, 5)
    end
    return header
end

-- Returns the name of the address's space, and its last address.
local function space_of(address)
    if address < 0x7000 then
        return "system", 0x6FFF
    elseif address < 0x8000 then
        return "device", 0x7FFF
    end
    return "configuration", 0xFFFF
end

local function layer_meaning(segment, layer)
    local directions = {"in", "out", "in/out"}
    if segment >= 8 then
        return ({"device-specific", "standardised", "reserved", "reserved", "reserved",
                 "programmable", "mapping", "common"})[segment - 7]
    elseif layer >= 15 then
        return "reserved"
    elseif segment == 0 then
        return "common"
    elseif layer >= 13 then
        return "spare"
    end
    local uses = {"local digital", "derived digital", "local analog", "derived analog"}
    if segment == 7 then
        return ("device %s, %s"):format(directions[math.ceil(layer / 4)], uses[(layer - 1) % 4 + 1])
    end
    return ("%s %s, %s"):format(segment <= 3 and "system" or "industry",
        directions[(segment - 1) % 3 + 1],
        uses[layer <= 4 and math.ceil(layer / 2) or math.ceil(layer / 4) + 1])
end

local function add_header(tree, header)
    local segment, layer = bits(header.address, 12, 4), bits(header.address, 8, 4) + 1
    tree:add(fields.urgent, header.urgent)
    local address = tree:add(fields.address, header.address)
    address:add(fields.space, (space_of(header.address))):set_generated()
    address:add(fields.segment, segment * 0x1000):set_generated()
    address:add(fields.layer, layer):set_generated()
    address:add(fields.meaning, layer_meaning(segment, layer)):set_generated()
    tree:add(fields.device, header.device)
    tree:add(fields.code, header.code)
end

local function malformed(tree, cause)
    tree:add_proto_expert_info(experts.malformed, cause)
    return "[" .. cause .. "]"
end

local function load_unsigned(range)
    local order = ttcanopen.prefs.byte_order
    local words_are_big = order == BIG or order == BIG_SWAPPED
    if range:len() == 2 then
        return words_are_big and range:uint() or range:le_uint()
    end
    local first, second = load_unsigned(range:range(0, 2)), load_unsigned(range:range(2, 2))
    local high_first = order == BIG or order == LITTLE_SWAPPED
    return high_first and first * 65536 + second or second * 65536 + first
end

-- Each function from here to add_payload returns the end of the frame's summary.

local function add_heartbeat(tree, data)
    if data:len() ~= 8 then
        return malformed(tree, "a heartbeat has 8 bytes")
    end
    local ticks, period = load_unsigned(data(0, 4)), load_unsigned(data(6, 2))
    local seconds = math.floor(ticks / 10000)
    local time = ("%02d:%02d:%02d.%04d"):format(math.floor(seconds / 3600),
        math.floor(seconds / 60) % 60, seconds % 60, ticks % 10000)
    tree:add(fields.ticks, data(0, 4), ticks)
    tree:add(fields.rx_errors, data(4, 1))
    tree:add(fields.tx_errors, data(5, 1))
    tree:add(fields.period, data(6, 2), period)
    if ticks >= MS_PER_DAY * 10 or period == 0 or period > 60000 or MS_PER_DAY % period ~= 0 then
        return malformed(tree, "time or period out of range; check the byte order")
    end
    tree:add(fields.time, data(0, 4), time):set_generated()
    return ("%s, every %d ms"):format(time, period)
end

local function add_error(tree, data)
    if data:len() ~= 2 then
        return malformed(tree, "an error has 2 bytes")
    end
    local failed, number = data(0, 1):uint(), data(1, 1):uint()
    local summary = ("%s: %s"):format(FUNCTIONS[failed] or ("function 0x%02X"):format(failed),
        ERRORS[number] or ("error 0x%02X"):format(number))
    tree:add(fields.failed, data(0, 1))
    tree:add(fields.error, data(1, 1)):add_proto_expert_info(experts.refused, summary)
    return "in " .. summary
end

-- Returns nil if the registers are a legal range.
local function check_range(tree, address, count)
    local space, last = space_of(address)
    if count == 0 then
        return malformed(tree, "no registers")
    elseif address + count - 1 > last then
        return malformed(tree, "runs past the end of " .. space .. " space")
    end
end

local function add_count(tree, data, address)
    if data:len() ~= 1 then
        return malformed(tree, "a request has 1 byte")
    end
    local count = data(0, 1):uint()
    tree:add(fields.count, data(0, 1))
    return check_range(tree, address, count) or ("%d byte%s"):format(count, count > 1 and "s" or "")
end

local function add_data(tree, data)
    if data:len() == 0 then
        return "", tree
    end
    return data:bytes():tohex(), tree:add(fields.data, data())
end

local function add_registers(tree, data, address)
    local summary, item = add_data(tree, data)
    local fault = check_range(tree, address, data:len())
    if fault then
        return fault
    end
    for offset = 0, data:len() - 1 do
        local byte = data(offset, 1)
        item:add(fields.register, byte, address + offset):append_text(" = " .. byte:bytes():tohex())
        if address + offset == STATE_REGISTER then
            tree:add(fields.state, byte)
            summary = ("%s (%s)"):format(summary, STATES[byte:uint()] or "unknown state")
        end
    end
    return summary
end

-- Returns what the frame is, and the end of its summary.
local function add_payload(tree, data, header)
    local name = FUNCTIONS[header.code] or ("function 0x%02X"):format(header.code)
    local is_old = ttcanopen.prefs.root_protocol == ROOT_A000
    local from_heartbeater = header.device >= 0x01 and header.device <= 0x03

    if header.address >= 0xFC00 and not header.urgent then
        add_data(tree, data)
        return name, malformed(tree, "forbidden identifier")
    elseif from_heartbeater and header.address == (is_old and 0x0010 or 0x0A02) then
        return "heartbeat", add_heartbeat(tree, data)
    elseif from_heartbeater and header.address == 0x0A03 and not is_old then
        return "sync", (add_data(tree, data))
    elseif CARRIES_ERROR[header.code] then
        return name, add_error(tree, data)
    elseif CARRIES_COUNT[header.code] then
        return name, add_count(tree, data, header.address)
    elseif FUNCTIONS[header.code] then
        return name, add_registers(tree, data, header.address)
    end
    tree:add_proto_expert_info(experts.unknown_function)
    return name, (add_data(tree, data))
end

-- One packet of a tunnel may hold several frames; ours is the last that was dissected.
local function latest(field)
    local all = {field()}
    return all[#all] and all[#all].value
end

function ttcanopen.dissector(data, packet, root)
    if not latest(can_extended) or latest(can_remote) then
        return 0
    end
    local header = unpack_identifier(latest(can_id))
    local tree = root:add(ttcanopen, data())
    add_header(tree, header)
    local name, details = add_payload(tree, data, header)
    local summary = ("0x%02X 0x%04X %s%s %s"):format(header.device, header.address,
        header.urgent and "urgent " or "", name, details)
    tree:append_text(", " .. summary)
    packet.cols.protocol = "TTCANopen"
    packet.cols.info = summary
    return data:len()
end

DissectorTable.get("can.subdissector"):add_for_decode_as(ttcanopen)
