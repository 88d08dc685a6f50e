"""Imitate Quartus's fitter on the project in the current folder, without using boolchaos's code.

The output follows the layout of real files from Quartus 13.1 and 16.1: escaped names, masks set by
defparam, inputs tied to gnd, location comments and CRLF line ends. Like the real fitter, it
permutes each LUT's inputs, puts a signal with high fan-out on a global buffer, and only warns about
an ignored location.
"""

import random
import re
from pathlib import Path

CELL = re.compile(r"16'h(\w{4})\).*?\) (\w+)\s+\(((?:\.\w+\([^)]*\)(?:, )?){5})\);")
NETLIST = """\
// VENDOR "Altera"
// PROGRAM "Quartus Prime"

`timescale 1 ps/ 1 ps

module boolchaos (
\tout_a,
\tout_b);
output \tout_a;
output \tout_b;

// Design Ports Information
{ports}

wire gnd;
wire vcc;
wire unknown;

assign gnd = 1'b0;
assign vcc = 1'b1;
assign unknown = 1'bx;

tri1 devclrn;
tri1 devpor;
tri1 devoe;
// synopsys translate_off
initial $sdf_annotate("boolchaos_v.sdo");
// synopsys translate_on

wire [15:0] \\{controller}|index_a ;
wire [15:0] \\{controller}|index_b ;

hard_block auto_generated_inst(
\t.devpor(devpor),
\t.devclrn(devclrn),
\t.devoe(devoe));

// Location: CLKCTRL_G2
cycloneive_clkctrl \\{controller}|enabled~clkctrl (
\t.ena(vcc),
\t.inclk({{vcc,vcc,vcc,\\{controller}|enabled~q }}),
\t.clkselect(2'b00),
\t.outclk(\\{controller}|enabled~clkctrl_outclk ));

{cells}
endmodule

module hard_block (

\tdevpor,
\tdevclrn,
\tdevoe);

// Design Ports Information
// ~ALTERA_DCLK~\t=>  Location: PIN_P3,\t I/O Standard: 2.5 V,\t Current Strength: Default

input \tdevpor;
input \tdevclrn;
input \tdevoe;

endmodule
"""
LUT = """\
// Location: {location}
cycloneive_lcell_comb \\{name} (
// Equation(s):
// \\{name}~combout  = (left out)

\t.dataa({wires[0]}),
\t.datab({wires[1]}),
\t.datac({wires[2]}),
\t.datad({wires[3]}),
\t.cin(gnd),
\t.combout(\\{name}~combout ),
\t.cout());
// synopsys translate_off
defparam \\{name} .lut_mask = 16'h{mask:04X};
defparam \\{name} .sum_lutc_input = "datac";
// synopsys translate_on
"""
OUTPUT = """\
// Location: IOOBUF_X115_Y8_N16
cycloneive_io_obuf \\{port}~output (
\t.i({source}),
\t.oe(vcc),
\t.seriesterminationcontrol(16'b0000000000000000),
\t.o(\\{port}~output_o ),
\t.obar());

assign {port} = \\{port}~output_o ;
"""


def table(title, rows):
    lines = ["+---+", f"; {title} ;", "+---+", *(f"; {' ; '.join(row)} ;" for row in rows), "+---+"]
    return "\n".join(lines) + "\n\n"


def fit(folder):
    settings = (folder / "boolchaos.qsf").read_text()
    assigned = re.findall(r'^set_location_assignment (\S+) -to "?([^"\n]+)', settings, re.MULTILINE)
    places = {name: place for place, name in assigned}
    controller = re.search(r"design_\w+", (folder / "boolchaos.v").read_text())[0]
    cells = [
        (module, name, int(mask, 16), re.findall(r"\(([^)]*)\)", ports))
        for module in re.findall(r"VERILOG_FILE (lattice|mux_.)\.v", settings)
        for mask, name, ports in CELL.findall((folder / f"{module}.v").read_text())
    ]
    nets = {wires[4]: f"\\{module}|{name}~combout " for module, name, _, wires in cells}
    nets["1'b0"] = "gnd"
    for tree, bit in ((tree, bit) for tree in "ab" for bit in range(16)):
        nets[f"select_{tree}[{bit}]"] = f"\\{controller}|index_{tree} [{bit}]"

    rng = random.Random(1)
    blocks = [OUTPUT.format(port=port, source=nets.get(port, "gnd")) for port in ("out_a", "out_b")]
    for module, name, mask, wires in cells:
        nets["enable"] = f"\\{controller}|enabled~{rng.choice(['q', 'clkctrl_outclk'])} "
        order = rng.sample(range(4), 4)
        rows = [sum((row >> new & 1) << old for new, old in enumerate(order)) for row in range(16)]
        blocks.append(
            LUT.format(
                location=places.pop(f"{module}:{module}|{name}", "LCCOMB_X100_Y60_N0"),
                name=f"{module}|{name}",
                wires=[nets[wires[old]] for old in order],
                mask=sum((mask >> old & 1) << new for new, old in enumerate(rows)),
            )
        )
    ports = [
        f"// {port}\t=>  Location: {places.pop(port)},\t I/O Standard: 2.5 V"
        for pin, port in assigned
        if pin.startswith("PIN_")
    ]
    ignored = [("Location", "", "", name, at, "QSF Assignment") for name, at in places.items()]
    headings = ["Name", *(f"Ignored {x}" for x in ("Entity", "From", "To", "Value", "Source"))]
    for path, text in {
        "db/netlist.vo": NETLIST.format(
            ports="\n".join(ports), controller=controller, cells="\n".join(blocks)
        ),
        "output_files/boolchaos.fit.rpt": table("Ignored Assignments", [headings, *ignored])
        + table("Fitter Messages", []),
        "output_files/boolchaos.fit.summary": (
            "Fitter Status : Successful - Thu Jan  1 00:00:00 1970\n"
            "Quartus Prime Version : stand-in\n"
            f"Device : {re.search(r'DEVICE (.+)', settings)[1]}\n"
        ),
    }.items():
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text(text, newline="\r\n")


if __name__ == "__main__":
    fit(Path())
