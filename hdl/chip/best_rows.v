// Finds the highest score since `clear`, and lists every row that has it. The valid scores belong
// to rows 0, 1, 2 and so on. `row` is the list's entry at `position`, one clock cycle later.
module best_rows #(
    parameter ROW_BITS = 8
) (
    input  wire                       clock,
    input  wire                       clear,
    input  wire                       valid,
    input  wire signed [        26:0] score,
    output reg signed  [        26:0] best,
    output reg         [        10:0] count,     // the length of the list
    input  wire        [ROW_BITS-1:0] position,
    output wire        [ROW_BITS-1:0] row
);
  localparam signed [26:0] BELOW_ANY_SCORE = {1'b1, 26'd0};

  reg [ROW_BITS-1:0] next_row;
  wire higher = valid && score > best;
  wire tied = valid && score == best;

  always @(posedge clock) begin
    if (clear) begin
      best     <= BELOW_ANY_SCORE;
      count    <= 11'd0;
      next_row <= {ROW_BITS{1'b0}};
    end else begin
      if (higher) {best, count} <= {score, 11'd1};
      else if (tied) count <= count + 1'b1;
      if (valid) next_row <= next_row + 1'b1;
    end
  end

  ram #(.WIDTH(ROW_BITS), .DEPTH(1 << ROW_BITS)) rows (
      .clock(clock), .write(higher || tied), .write_data(next_row),
      .write_address(higher ? {ROW_BITS{1'b0}} : count[ROW_BITS-1:0]),
      .read_address(position), .read_data(row)
  );
endmodule
