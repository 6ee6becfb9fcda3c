module spanex

go 1.24
