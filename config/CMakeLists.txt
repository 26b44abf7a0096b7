ttgate_part(ttgate_config PACKAGES yaml-0.1)
