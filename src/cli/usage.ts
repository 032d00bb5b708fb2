export const USAGE = `Usage: max3109 COMMAND [options]

Commands
  probe              Lists this host's buses and what is missing. With --bus, looks for the chip too
  selftest           Tests the chip through its internal loopback. Needs --bus or --simulator
  baud RATE [RATE]   Shows the registers and the error for UART0's rate, and UART1's

Where the chip is (probe, selftest)
  --bus spi|i2c
  --simulator        A simulated chip, in place of --bus
  --bus-number N     Default 0 on SPI, 1 on I2C
  --chip-select N    On SPI. Default 0
  --speed HZ         The SPI clock. Default 10000000
  --address ADDRESS  UART0's on I2C. Default 0x6C

Its clock (selftest, baud)
  --clock-hz HZ      Default 3686400
  --clock-source crystal|external
  --pll auto|off

selftest
  --irq-line N       The host's GPIO that is wired to IRQ
  --gpio-chip LABEL  The host's GPIO chip. Default: that of a Raspberry Pi's header
  --cross-wired      Each UART's TX and RTS go to the other's RX and CTS, and to nothing else.
                     Drives those pins, to test them and flow control

baud
  --format 8N1       Data bits, parity (N, E, O, M, S) and stop bits

Always
  --json             Prints the result as JSON
  --help, --version

Exit code: 0 if all is well, 1 if a fault was found, 2 if the command was wrong.`;
