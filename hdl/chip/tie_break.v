// Picks one of the arms with the highest score, each with the same chance. It compares the lanes,
// draws a rank among the tied arms, and searches the lanes for that rank. This always takes
// 2 * LANES + 6 clock cycles.
module tie_break #(
    parameter LANES     = 4,
    parameter LANE_BITS = 2   // at least 1
) (
    input  wire                        clock,
    input  wire                        reset,
    input  wire                        start,
    output wire                        busy,
    output wire                        comparing,  // the first pass over the lanes
    output wire                        searching,  // the second pass
    output reg         [LANE_BITS-1:0] lane,
    input  wire signed [         26:0] score,      // the highest score in `lane`
    input  wire        [         10:0] count,      // the number of its arms with that score
    input  wire        [          3:0] digit,      // random
    output reg         [LANE_BITS-1:0] winner,     // the lane of the chosen arm
    output reg         [         10:0] rank        // its position among that lane's tied arms
);
  localparam [1:0] IDLE = 2'd0, COMPARE = 2'd1, DRAW = 2'd2, SEARCH = 2'd3;
  localparam [2:0] DIGITS = 3'd6;
  localparam integer LAST = LANES - 1;

  reg [1:0] state;
  reg signed [26:0] best;
  reg [10:0] total;
  reg [2:0] digits_left;
  reg found;
  wire last_lane = lane == LAST[LANE_BITS-1:0];
  wire drawing = state == DRAW;
  wire [14:0] product;
  // The digits form a fraction, least significant digit first. After the last one, `rank` is that
  // fraction of `total`, rounded down.
  // verilator lint_off UNUSEDSIGNAL
  wire [14:0] partial_product = product + {4'd0, rank};
  // verilator lint_on UNUSEDSIGNAL

  assign busy      = state != IDLE;
  assign comparing = state == COMPARE;
  assign searching = state == SEARCH;

  multiplier #(.WIDE(11), .NARROW(4)) by_digit (.wide(total), .narrow(digit), .product(product));

  always @(posedge clock) begin
    lane <= (comparing || searching) && !last_lane ? lane + 1'b1 : {LANE_BITS{1'b0}};
    if (reset) begin
      state <= IDLE;
    end else if (start) begin
      state <= COMPARE;
      {rank, digits_left, found} <= {11'd0, DIGITS, 1'b0};
    end else if (comparing) begin
      if (lane == 0 || score > best) {best, total} <= {score, count};
      else if (score == best) total <= total + count;
      if (last_lane) state <= DRAW;
    end else if (drawing) begin
      rank        <= partial_product[14:4];
      digits_left <= digits_left - 1'b1;
      if (digits_left == 3'd1) state <= SEARCH;
    end else if (searching) begin
      if (score == best && !found) begin
        if (rank < count) {found, winner} <= {1'b1, lane};
        else rank <= rank - count;
      end
      if (last_lane) state <= IDLE;
    end
  end
endmodule
