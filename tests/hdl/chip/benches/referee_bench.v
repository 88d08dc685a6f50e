`timescale 1ns / 100ps
module referee_bench;
  `include "bench.vh"
  reg restart = 0, healthy = 1, log_full = 0, host_play = 0, host_choose = 0, host_update = 0;
  reg [15:0] plays = 3;
  wire choose, learn, playing, waiting, stopped;
  wire [15:0] plays_left;
  wire [10:0] cycles;
  integer busy_for = 0, lessons = 0;
  wire player_idle = busy_for == 0;

  referee dut (.*);

  // This player is busy for six cycles after `choose`, and for two after `learn`.
  always @(posedge clock) begin
    if (choose === 1) busy_for <= 6;
    else if (learn === 1) {busy_for, lessons} <= {32'd2, lessons + 32'd1};
    else if (busy_for > 0) busy_for <= busy_for - 1;
  end

  initial begin
    `PULSE(restart)
    `PULSE(host_choose)
    tick(20);
    `CHECK({waiting, playing, lessons}, {2'b10, 32'd0})
    `PULSE(host_update)
    tick(20);
    `CHECK({waiting, lessons}, {1'b0, 32'd1})

    `PULSE(host_choose)  // a run forgets a choice that has no reward
    tick(20);
    `PULSE(host_play)
    tick(50);
    `CHECK({playing, plays_left, cycles, lessons}, {1'b0, 16'd0, 11'd10, 32'd4})

    `PULSE(host_play)  // a full log pauses the run between two plays
    tick(2);
    log_full = 1;
    tick(50);
    `CHECK({playing, stopped, plays_left, lessons}, {2'b00, 16'd2, 32'd5})

    log_full = 0;
    `PULSE(host_play)  // one unhealthy cycle stops it for good
    tick(2);
    healthy = 0;
    tick(1);
    healthy = 1;
    tick(50);
    `CHECK({playing, stopped, waiting, plays_left, lessons}, {3'b010, 16'd3, 32'd5})

    healthy = 0;
    `PULSE(restart)
    tick(5);
    `CHECK(stopped, 0)
    `PULSE(host_choose)
    tick(20);
    `CHECK({stopped, waiting}, 2'b10)
    `PASS
  end
endmodule
