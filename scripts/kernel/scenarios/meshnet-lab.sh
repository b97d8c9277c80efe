# shellcheck shell=dash
# The scripts for meshnet-lab, called as that calls them.
export GOSPF_FOLDER=/run/lab
node 1 2
wire n1 uplink n2 uplink
for n in 1 2; do
	ip -n n$n link set uplink address 02:00:00:00:00:0$n
	on n$n dash -s local 000$n </src/meshnet-lab/gospf_start.sh
done
eventually on n1 ping -qc1 -W1 10.0.0.2
eventually on n1 ping -qc1 -W1 fd67:6f73:7066::200:0:2

on n2 dash -s local 0002 </src/meshnet-lab/gospf_stop.sh
eventually unrouted 1 2
gospf show status --socket /run/lab/0001/socket
dash -s local </src/meshnet-lab/gospf_stop.sh
eventually not pidof gospfd
