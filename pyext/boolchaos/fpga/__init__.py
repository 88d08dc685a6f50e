"""The FPGA design: netlist, placement, boards and toolchains."""
