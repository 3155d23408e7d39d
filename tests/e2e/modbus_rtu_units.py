"""Two Deep Sea controllers on one line, in pymodbus: modbus_rtu_units.py TTY|PORT."""

import asyncio
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer


def controller(fuel):
    words = [0] * 1100
    words[2], words[1027], words[1029] = 700, fuel, 137
    return ModbusSlaveContext(hr=ModbusSequentialDataBlock(0, words), zero_mode=True)


async def serve(place):
    units = ModbusServerContext({10: controller(80), 11: controller(29)}, single=False)
    options = {"framer": ModbusRtuFramer, "ignore_missing_slaves": True}
    if place.isdigit():
        server = ModbusTcpServer(units, address=("127.0.0.1", int(place)), **options)
        asyncio.ensure_future(server.serve_forever())
        await server.serving
    else:
        await ModbusSerialServer(units, port=place, **options).start()
    print("ready", flush=True)
    await asyncio.Event().wait()


asyncio.run(serve(sys.argv[1]))
