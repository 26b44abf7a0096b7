ttgate_part(ttgate_mqtt USES ttgate_common)
