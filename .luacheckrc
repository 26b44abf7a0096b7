max_line_length = 100
-- Wireshark's API.
read_globals = {"DissectorTable", "Field", "Pref", "Proto", "ProtoExpert", "ProtoField", "base", "expert"}
