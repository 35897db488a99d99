# pip install -r requirements.txt, then make

HDL ?= $(shell pkg-config --variable=hdldir segsim)
VPI ?= $(shell pkg-config --variable=vpidir segsim)

SIM = icarus
TOPLEVEL = lcd_top
MODULE = test_lcd
VERILOG_SOURCES = $(CURDIR)/lcd_top.sv $(HDL)/segsim_chip.sv
COMPILE_ARGS += -I $(HDL) -L $(VPI) -m segsim

include $(shell cocotb-config --makefiles)/Makefile.sim
