// Adds `addend` to `value` if `enable` is high. Yosys fits each bit in one iCE40 logic cell, but
// only if it does not merge this module with its neighbours.
(* keep_hierarchy *)
module conditional_adder #(
    parameter WIDTH = 16
) (
    input  wire             enable,
    input  wire [WIDTH-1:0] value,
    input  wire [WIDTH-1:0] addend,
    output wire [  WIDTH:0] result
);
  assign result = enable ? {1'b0, value} + {1'b0, addend} : {1'b0, value};
endmodule
