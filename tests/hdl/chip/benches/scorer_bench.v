`timescale 1ns / 100ps
module scorer_bench;
  `include "bench.vh"
  reg [11:0] step;
  reg [8:0] omega;
  reg [3:0] signal;
  reg [15:0] wins, plays;
  wire signed [26:0] score;
  integer wanted;

  scorer dut (.*);

  initial begin
    for (integer trial = 0; trial < 500; trial++) begin
      // The first 32 trials are every combination of the smallest and the largest inputs.
      reg [56:0] inputs;
      inputs = {{12{trial[0]}}, {9{trial[1]}}, {4{trial[2]}}, {16{trial[3]}}, {16{trial[4]}}};
      if (trial >= 32) inputs = {$urandom, $urandom};
      {step, omega, signal, wins, plays} = inputs;
      wanted = 512 * wins - omega * plays + step * signal;
      // Each input is valid in only one clock cycle.
      {wins, plays} = 'x;
      tick(1);
      {signal, wins, plays} = {4'bx, inputs[31:0]};
      tick(1);
      {wins, plays} = 'x;
      tick(1);
      `CHECK(score, wanted)
    end
    `PASS
  end
endmodule
