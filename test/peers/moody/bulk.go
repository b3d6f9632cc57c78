package main

import "fmt"

// Wide has 100 fields, and gob sends its zero value as one byte.
type Wide struct {
	F0, F1, F2, F3, F4, F5, F6, F7, F8, F9, F10, F11, F12, F13, F14, F15, F16, F17, F18, F19           int
	F20, F21, F22, F23, F24, F25, F26, F27, F28, F29, F30, F31, F32, F33, F34, F35, F36, F37, F38, F39 int
	F40, F41, F42, F43, F44, F45, F46, F47, F48, F49, F50, F51, F52, F53, F54, F55, F56, F57, F58, F59 int
	F60, F61, F62, F63, F64, F65, F66, F67, F68, F69, F70, F71, F72, F73, F74, F75, F76, F77, F78, F79 int
	F80, F81, F82, F83, F84, F85, F86, F87, F88, F89, F90, F91, F92, F93, F94, F95, F96, F97, F98, F99 int
}

type Account struct{ User, Password string }

// Bulk has replies that cost their reader far more than their size.
type Bulk struct{}

func (Bulk) Zeros(count int, reply *[]Wide) error {
	*reply = make([]Wide, count)
	return nil
}

func (Bulk) Accounts(count int, reply *[]Account) error {
	for i := range count {
		*reply = append(*reply, Account{fmt.Sprint("user-", i), fmt.Sprint("secret-", i)})
	}
	return nil
}

func (Bulk) Login(account Account, greeting *string) error {
	*greeting = "hello, " + account.User
	return nil
}
