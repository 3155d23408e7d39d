"""A pymodbus server: modbus_unit.py PORT UNIT."""

import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartTcpServer

sizes = {"co": 8, "hr": 1100, "ir": 8}
blocks = {name: ModbusSequentialDataBlock(0, [0] * size) for name, size in sizes.items()}
unit = ModbusSlaveContext(**blocks, di=ModbusSequentialDataBlock(0, [0, 1, 0, 0]), zero_mode=True)
StartTcpServer(
    context=ModbusServerContext({int(sys.argv[2]): unit}, single=False),
    address=("127.0.0.1", int(sys.argv[1])),
    allow_reuse_address=True,
)
