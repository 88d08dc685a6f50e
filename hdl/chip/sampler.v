// Samples lattice nodes at every clock edge, and makes each bit the XOR of several of them, because
// a single flip-flop is biased. Bit b takes taps b, b + BITS, b + 2 * BITS and so on.
module sampler #(
    parameter BITS          = 16,
    parameter NODES_PER_BIT = 4
) (
    input  wire                          clock,
    input  wire [BITS*NODES_PER_BIT-1:0] taps,     // asynchronous
    output reg  [BITS*NODES_PER_BIT-1:0] samples,  // the taps, two clock cycles later
    output reg  [              BITS-1:0] bits      // one clock cycle after `samples`
);
  // The taps change at any time, so these flip-flops can be metastable. Only `samples` reads them.
  reg [BITS*NODES_PER_BIT-1:0] captured;
  reg [BITS-1:0] parity;
  integer i;

  always @* begin
    parity = {BITS{1'b0}};
    for (i = 0; i < NODES_PER_BIT; i = i + 1) parity = parity ^ samples[i*BITS+:BITS];
  end

  always @(posedge clock) begin
    captured <= taps;
    samples  <= captured;
    bits     <= parity;
  end
endmodule
