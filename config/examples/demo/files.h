/* The files of this folder, as compiled into the program. A NUL follows each. */
#pragma once

#include <stddef.h>

extern const unsigned char demo_ttgate_yaml[];
extern const size_t demo_ttgate_yaml_size;
extern const unsigned char demo_process_yaml[];
extern const size_t demo_process_yaml_size;
extern const unsigned char demo_process_csv[];
extern const size_t demo_process_csv_size;
extern const unsigned char demo_lift_yaml[];
extern const size_t demo_lift_yaml_size;
extern const unsigned char demo_lift_csv[];
extern const size_t demo_lift_csv_size;
