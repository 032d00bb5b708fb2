/* A libmodbus RTU client for the board tests: client DEVICE BAUD ROUNDS. It prints what unit 1 gives. */
#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int must(int result, int line) {
  if (result < 0) {
    fprintf(stderr, "line %d: %s\n", line, modbus_strerror(errno));
    exit(1);
  }
  /* libmodbus would ask again at once, and a master must leave 3.5 characters of silence. */
  usleep(5000);
  return result;
}
#define MUST(call) must(call, __LINE__)

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  modbus_t *line = modbus_new_rtu(argv[1], atoi(argv[2]), 'N', 8, 1);
  if (!line) return 2;
  MUST(modbus_set_slave(line, 1));
  MUST(modbus_connect(line));
  modbus_flush(line);
  modbus_set_response_timeout(line, 5, 0);
  modbus_set_byte_timeout(line, 5, 0);

  uint8_t bits[8] = {1, 0, 1};
  uint16_t words[125] = {7, 8};
  MUST(modbus_write_bits(line, 3, 3, bits));
  MUST(modbus_write_bit(line, 4, 1));
  MUST(modbus_read_bits(line, 2, 4, bits));
  MUST(modbus_read_input_bits(line, 0, 2, bits + 4));
  printf("bits %d%d%d%d %d%d\n", bits[0], bits[1], bits[2], bits[3], bits[4], bits[5]);
  MUST(modbus_write_registers(line, 20, 2, words));
  MUST(modbus_write_register(line, 22, 0x12));
  MUST(modbus_mask_write_register(line, 22, 0xF2, 0x25));
  MUST(modbus_write_and_read_registers(line, 23, 1, words, 20, 4, words + 2));
  MUST(modbus_read_registers(line, 23, 1, words));
  printf("registers %d %d %d %d %d\n", words[2], words[3], words[4], words[5], words[0]);
  MUST(modbus_read_input_registers(line, 0, 125, words));
  printf("inputs %d %d\n", words[0], words[124]);
  for (int round = 0; round < atoi(argv[3]); round++) {
    MUST(modbus_read_input_registers(line, round, 1, words));
    if (words[0] != 1000 + round) printf("input %d is %d\n", round, words[0]);
  }
  if (modbus_read_registers(line, 65535, 2, words) < 0) puts(modbus_strerror(errno));
  return 0;
}
