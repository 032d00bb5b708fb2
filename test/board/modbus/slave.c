/* A libmodbus RTU slave for the board tests: slave DEVICE BAUD. It is unit 1. Input register i holds 1000 + i. */
#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { SIZE = 300 };

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  int baud = atoi(argv[2]);
  modbus_t *line = modbus_new_rtu(argv[1], baud, 'N', 8, 1);
  modbus_mapping_t *map = modbus_mapping_new(SIZE, SIZE, SIZE, SIZE);
  if (!line || !map || modbus_set_slave(line, 1) || modbus_connect(line)) {
    fprintf(stderr, "%s: %s\n", argv[1], modbus_strerror(errno));
    return 1;
  }
  for (int i = 0; i < SIZE; i++) {
    map->tab_input_registers[i] = 1000 + i;
    map->tab_input_bits[i] = i % 3 == 0;
  }
  /* The terminal still holds what earlier tests sent. */
  modbus_flush(line);
  /* A busy machine can hand over the bytes of one frame far apart. Gaps are judged from the wire log instead. */
  modbus_set_byte_timeout(line, 5, 0);
  puts("ready");
  fflush(stdout);

  for (;;) {
    uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];
    int length = modbus_receive(line, request);
    if (length < 0) {
      fprintf(stderr, "%s\n", modbus_strerror(errno));
      return 1;
    }
    /* libmodbus would answer at once, and a slave must leave 3.5 characters of silence. */
    usleep(40000000 / baud);
    if (length > 0) modbus_reply(line, request, length, map);
  }
}
