// Writes the gob files that the benchmarks decode, and prints them as a Go program would. Each holds one slice.
//
//	gobfile write rows|accounts COUNT > FILE
//	gobfile print rows|accounts FILE
package main

import (
	"encoding/gob"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"strconv"

	"peers/internal/service"
)

// Account has 46 fields, of which few are set. Gob leaves the others out, and JSON does not.
type Account struct {
	ID, Owner, Parent, Region, Plan, Seats, Logins, Failures, Quota, Used, Created, Updated int
	Name, Email, Phone, Street, City, Zip, Country, Company, Title, Locale, Zone, Notes     string
	Balance, Credit, Discount, Tax, Lat, Lon, Rating, Risk, Spent, Refunded                 float64
	Active, Admin, Verified, Locked, Trial, Deleted, Invited, Billed, Beta, Muted           bool
	Flags, Version                                                                          uint
}

func row(i int) service.Row {
	return service.Row{ID: i + 1, Name: fmt.Sprint("row-", i), Score: float64(i) + 0.25, Active: i%2 == 0, Group: fmt.Sprint("group-", i%16)}
}

func account(i int) Account {
	return Account{ID: i + 1, Active: i%2 == 0}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func run[T any](verb, operand string, element func(int) T) {
	var values []T
	switch verb {
	case "write":
		count, err := strconv.Atoi(operand)
		check(err)
		values = make([]T, count)
		for i := range values {
			values[i] = element(i)
		}
		check(gob.NewEncoder(os.Stdout).Encode(values))
	case "print":
		file, err := os.Open(operand)
		check(err)
		check(gob.NewDecoder(file).Decode(&values))
		check(json.NewEncoder(os.Stdout).Encode(values))
	default:
		log.Fatal("unknown verb: ", verb)
	}
}

func main() {
	switch verb, kind, operand := os.Args[1], os.Args[2], os.Args[3]; kind {
	case "rows":
		run(verb, operand, row)
	case "accounts":
		run(verb, operand, account)
	default:
		log.Fatal("unknown kind: ", kind)
	}
}
