// What every test bench shares. A bench sets its inputs, calls `tick`, and checks the outputs.
reg clock = 0;
integer checks = 0;

task tick(input integer cycles);
  repeat (cycles) begin
    #1 clock = 1;
    #1 clock = 0;
  end
endtask

`define PULSE(signal) begin signal = 1; tick(1); signal = 0; end

`define CHECK(found, wanted) \
  begin \
    #0.1 checks = checks + 1; \
    if ((found) !== (wanted)) $fatal(1, "line %0d: %0d, not %0d", `__LINE__, found, wanted); \
  end

`define PASS begin $display("passed %0d checks", checks); $finish; end

initial #1_000_000 $fatal(1, "the bench did not finish");
