export const USAGE = `Usage: max3109 COMMAND [options]

Commands
  probe              Lists this host's buses and what is missing. With --bus, looks for the chip too
  selftest           Tests the chip through its internal loopback. Needs --bus or --simulator
  baud RATE [RATE]   Shows the registers and the error for UART0's rate, and UART1's
  map FILE           Imports a register table, and lists its fields and the rows that it cannot use
  scan               Finds the Modbus units on a line, with their rate and format
  monitor            Shows a line's traffic, with Modbus decoded
  tty                Makes a serial port for other programs, until Ctrl-C

Where the chip is (probe, selftest, scan, monitor, tty)
  --bus spi|i2c
  --simulator        A simulated chip, in place of --bus
  --bus-number N     Default 0 on SPI, 1 on I2C
  --chip-select N    On SPI. Default 0
  --speed HZ         The SPI clock. Default 10000000
  --address ADDRESS  UART0's on I2C. Default 0x6C

Its clock (selftest, baud, scan, monitor, tty)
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

map
  --numbering wire|one|modicon   How addresses count: from 0, from 1, or 30001 for input register 0
  --table holding|input|coil|discrete, --type uint16|float32|..., --byte-order ABCD|CDAB|BADC|DCBA
                     For rows that name none
  --base ADDRESS     The address of a SunSpec model's ID
  --count N          How often its repeating groups come. Also by name: NCrv=2,NPt=10
  --unit N, --hub NAME   Whose rows to take from a file of several devices. Default: the first
  --sheet NAME, --entities sensors|binary_sensors|switches, --ranges raw|scaled,
  --radix decimal|hex, --scaling multiply|divide|power, --columns address,name,-,unit
                     Where the file leaves these open
  --csv              Prints the map as CSV

scan, monitor, tty
  --uart 0|1
  --port PATH        A serial port of the host, such as /dev/ttyUSB0, in place of the chip and --uart.
                     scan and monitor also take it as --path
  --rs485            RTS turns an RS-485 transceiver
  --irq-line, --gpio-chip  As for selftest

scan
  --units 1-247      Ranges and units, with commas between
  --baud 9600,19200  The rates to try
  --format 8N1,8E1   The formats to try
  --modbus-framing rtu|ascii  With ascii the formats are 7E1,8N1
  --fc 3 --register 0  The read that each unit is asked
  --timeout-ms 100   How long each unit is waited for. 600 for ten units or fewer
  --listen-ms 3000   How long it first listens for another master
  --find-rate        Only listens, for 1200 ms at each usual rate and format

monitor
  --baud RATE
  --format 8N1
  --modbus-framing rtu|ascii
  --seconds S        Default: until Ctrl-C
  --pcap FILE        Writes a capture for Wireshark
  --view auto|hex|text
  --send text|crlf|lf|cr|hex|modbus  Sends each line of stdin. modbus is hex, and adds the CRC

tty
  --path PATH        The link to make, such as /tmp/ttyMAX0
  --group GROUP      Who else may open it
  --baud 9600        The rate until a program sets its own
  --format 8N1       A program can change the stop bits only
  --flow none|rtscts|xonxoff

Always
  --json             Prints the result as JSON
  --help, --version

Exit code: 0 if all is well, 1 if a fault was found, 2 if the command was wrong.`;
