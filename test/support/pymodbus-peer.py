"""pymodbus on a serial port, as unit 1 or as its master: slave|master rtu|ascii DEVICE BAUD [ROUNDS].

The slave holds what test/board/modbus/slave.c holds, and the master asks and prints what client.c does.
"""
import asyncio
import logging
import sys
import time

from pymodbus.client import ModbusSerialClient
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.framer.ascii_framer import ModbusAsciiFramer
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.server.async_io import ModbusSerialServer

SIZE = 300
ILLEGAL_DATA_ADDRESS = 2


async def slave(framer, device, baud):
    def block(value):
        return ModbusSequentialDataBlock(0, [value(i) for i in range(SIZE)])

    unit = ModbusSlaveContext(
        co=block(lambda i: False),
        di=block(lambda i: i % 3 == 0),
        hr=block(lambda i: 0),
        ir=block(lambda i: 1000 + i),
        zero_mode=True,
    )

    def after_silence(reply):
        # pymodbus would answer at once, and a slave must leave 3.5 characters of silence.
        time.sleep(40 / baud)
        return reply, False

    server = ModbusSerialServer(
        ModbusServerContext({1: unit}, single=False),
        framer,
        port=device,
        baudrate=baud,
        broadcast_enable=True,
        ignore_missing_slaves=True,
        response_manipulator=after_silence,
    )
    await server.start()
    if not server.transport:
        sys.exit(f"{device} could not be opened")
    print("ready", flush=True)
    await server.serve_forever()


def master(framer, device, baud, rounds):
    client = ModbusSerialClient(device, framer, baudrate=baud, timeout=5, retries=0, strict=False)
    if not client.connect():
        sys.exit(f"{device} could not be opened")

    def must(reply):
        if reply.isError():
            sys.exit(str(reply))
        time.sleep(0.005)
        return reply

    def digits(bits):
        return "".join(str(int(bit)) for bit in bits)

    must(client.write_coils(3, [True, False, True], slave=1))
    must(client.write_coil(4, True, slave=1))
    coils = must(client.read_coils(2, 4, slave=1)).bits[:4]
    print("bits", digits(coils), digits(must(client.read_discrete_inputs(0, 2, slave=1)).bits[:2]))
    must(client.write_registers(20, [7, 8], slave=1))
    must(client.write_register(22, 0x12, slave=1))
    must(client.mask_write_register(address=22, and_mask=0xF2, or_mask=0x25, unit=1))
    both = client.readwrite_registers(read_address=20, read_count=4, write_address=23, write_registers=[7], unit=1)
    print("registers", *must(both).registers, *must(client.read_holding_registers(23, 1, slave=1)).registers)
    inputs = must(client.read_input_registers(0, 125, slave=1)).registers
    print("inputs", inputs[0], inputs[124])
    for address in range(rounds):
        [value] = must(client.read_input_registers(address, 1, slave=1)).registers
        if value != 1000 + address:
            print(f"input {address} is {value}")
    refusal = client.read_holding_registers(65535, 2, slave=1)
    print("Illegal data address" if getattr(refusal, "exception_code", 0) == ILLEGAL_DATA_ADDRESS else refusal)


def main(role, framing, device, baud, rounds=0):
    # A refused request is logged as an error, and the tests ask for some.
    logging.getLogger("pymodbus.pdu").setLevel(logging.CRITICAL)
    framer = {"rtu": ModbusRtuFramer, "ascii": ModbusAsciiFramer}[framing]
    if role == "slave":
        asyncio.run(slave(framer, device, int(baud)))
    else:
        master(framer, device, int(baud), int(rounds))


main(*sys.argv[1:])
