// This stub is only for linting. It has no body, so the lattice's intended loops cause no warning.
// verilator lint_off UNUSED
// verilator lint_off UNDRIVEN
module cycloneive_lcell_comb #(
    parameter [15:0] lut_mask = 16'h0000,
    parameter sum_lutc_input = "datac",
    parameter dont_touch = "off"
) (
    input wire dataa, datab, datac, datad,
    output wire combout
);
endmodule
