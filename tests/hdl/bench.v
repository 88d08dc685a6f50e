// Test bench for the generated top level, with a clock and cell models that have delays.
`timescale 1ns / 1ps

// A lattice without delays would hang the simulator. Each cell has its own inertial delay, and each
// wire its own transport delay. The delays are a thousand times those of the chip, so that UART
// traffic is quick to simulate. Wire delays must differ by more than a cell's inertial delay.
// Otherwise, edges that arrive by two equal paths cancel, and some nodes never switch.
module delayed_wire (input sent, output reg arrived);
  integer delay = 100 + {$random} % 400;
  always begin
    arrived <= #(delay) sent;
    @(sent);
  end
endmodule

module delayed_lut #(parameter [15:0] MASK = 0) (input [3:0] sent, output y);
  integer delay = 60 + {$random} % 40;
  wire a, b, c, d;
  delayed_wire wires[3:0] (sent, {d, c, b, a});
  // Use conditionals, so that an unknown value on an irrelevant input does not reach the output.
  wire [7:0] by_d = d ? MASK[15:8] : MASK[7:0];
  wire [3:0] by_c = c ? by_d[7:4] : by_d[3:0];
  wire [1:0] by_b = b ? by_c[3:2] : by_c[1:0];
  assign #(delay) y = a ? by_b[1] : by_b[0];
endmodule

module cycloneive_lcell_comb #(parameter lut_mask = 0, sum_lutc_input = "", dont_touch = "") (
    input dataa, datab, datac, datad, output combout
);
  delayed_lut #(lut_mask) lut ({datad, datac, datab, dataa}, combout);
endmodule

module SB_LUT4 #(parameter LUT_INIT = 0) (input I0, I1, I2, I3, output O);
  delayed_lut #(LUT_INIT) lut ({I3, I2, I1, I0}, O);
endmodule

module bench #(parameter CLOCK_RATE = 0);
  reg clock = 0, reset_n = 1, uart_rx = 1;
  wire uart_tx, out_a, out_b, trigger;
  wire [3:0] leds;

  always #(0.5e9 / CLOCK_RATE) clock = !clock;

  boolchaos top (.*);
endmodule
