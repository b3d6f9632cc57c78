/** Several results of one qtalk or duplex call, as opposed to one result that is a list: `Results.of(a, b)`. */
export class Results extends Array<unknown> {}
