// This stub is only for linting. It has no body, so the lattice's intended loops cause no warning.
// verilator lint_off UNUSED
// verilator lint_off UNDRIVEN
module SB_LUT4 #(
    parameter [15:0] LUT_INIT = 16'h0000
) (
    input wire I0, I1, I2, I3,
    output wire O
);
endmodule
