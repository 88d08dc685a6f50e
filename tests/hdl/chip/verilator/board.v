// The generated top level, with a lattice that a simulator without delays can run. `DESIGN is the
// name of its decision maker.
module board (
    input clock, reset_n, uart_rx,
    input [63:0] awake,      // the gates that follow their inputs at this clock edge
    output uart_tx,
    output [3:0] leds,
    output in_use,           // the design is choosing an arm or recording bits
    output reg [63:0] nodes  // the lattice as the design's bits see it, three cycles late
);
  reg [63:0] captured, synchronised;
  integer gates = 0;

  boolchaos top (.clock, .reset_n, .uart_rx, .uart_tx, .leds, .out_a(), .out_b(), .trigger());

  assign in_use = top.`DESIGN.turns.choosing || top.`DESIGN.log.add_word;

  always @(posedge clock) {nodes, synchronised, captured} <= {synchronised, captured, top.node};
endmodule

module cycloneive_lcell_comb #(
    parameter [15:0] lut_mask = 0,
    parameter sum_lutc_input = "", dont_touch = ""
) (
    input dataa, datab, datac, datad,
    output reg combout
);
  reg [5:0] number;

  initial number = 6'(board.gates++);

  always @(posedge board.clock) begin
    if (board.awake[number]) combout <= lut_mask[{datad, datac, datab, dataa}];
  end
endmodule
