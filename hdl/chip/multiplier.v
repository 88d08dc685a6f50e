// Multiplies by shifting and adding, within one clock cycle. The iCE40 has no multiplier blocks,
// and the `*` operator takes about twice as many logic cells there.
module multiplier #(
    parameter WIDE   = 16,
    parameter NARROW = 4
) (
    input  wire [       WIDE-1:0] wide,
    input  wire [     NARROW-1:0] narrow,
    output wire [WIDE+NARROW-1:0] product
);
  genvar i;
  generate
    for (i = 0; i < NARROW; i = i + 1) begin : rows
      wire [WIDE:0] sum;

      assign product[i] = sum[0];

      if (i == 0) begin : first
        assign sum = {1'b0, wide & {WIDE{narrow[0]}}};
      end else begin : later
        conditional_adder #(.WIDTH(WIDE)) adder (
            .enable(narrow[i]), .value(rows[i-1].sum[WIDE:1]), .addend(wide), .result(sum)
        );
      end
    end
  endgenerate

  assign product[WIDE+NARROW-1:NARROW] = rows[NARROW-1].sum[WIDE:1];
endmodule
